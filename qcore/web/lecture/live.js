// A slide's view, computed by the server as its sliders move.
import { Channel } from "../stage/channel.js";
import { make } from "../stage/dom.js";
import { queryOf, toggled, WAITS } from "../stage/follower.js";
import { Slider } from "../stage/slider.js";
import { Content } from "../stage/view.js";

/** @type {Map<string, Channel>} */
const channels = new Map();

export class LiveView {
  status = make("p", { class: "qs-status", role: "status" }, "Computing…");
  holding = false;
  shown = "";

  /** @param {Element} element @param {Live} live @param {import("./page.js").Server} server */
  constructor(element, live, server) {
    this.live = live;
    this.server = server;
    this.values = { ...live.values };
    const copy = `-${Math.random()}`;
    this.sliders = live.sliders.map((about) => new Slider({ ...about, copy }, this));
    for (const slider of this.sliders) slider.show(Number(this.values[slider.about.key]));
    this.content = new Content({
      toggle: (key) => this.set("hide", toggled(this.values, key)),
      set: (key, scale) => this.set(key, scale),
    });
    const view = make("div", { class: "qs-view" }, this.status, this.content.element);
    const dock = make("div", { class: "qs-dock" }, ...this.sliders.map(({ element }) => element));
    const kind = this.sliders.length ? "qs-player" : "qs-player qs-still";
    element.replaceChildren(make("div", { class: kind }, view, dock));
    /** Resolves once the first figure is there. */
    this.ready = this.follow();
  }

  query() {
    return queryOf({ base: this.live.base, values: this.values });
  }

  link() {
    return `${this.live.page}?${this.query()}`;
  }

  /** @param {string} key @param {string} value */
  set(key, value) {
    this.values[key] = value;
    this.follow();
  }

  /** @param {string} key @param {number} value */
  move(key, value, playing = false) {
    this.values[key] = value;
    this.holding = true;
    this.playing = playing;
    this.follow();
  }

  rest() {
    this.holding = this.playing = this.slow = false;
    if (this.items && this.shown === this.query()) {
      this.say("");
      this.content.show(this.items, false);
    }
    this.follow();
  }

  // Asks for one figure at a time, always for the newest values.
  async follow() {
    if (this.busy) return;
    this.busy = true;
    while (this.shown !== this.query() && !this.removed) {
      const query = this.query();
      try {
        const items = await this.fetch(query);
        if (!items || this.removed) break;
        this.items = items;
        this.say("");
        this.content.show(items, this.holding);
      } catch (error) {
        this.items = undefined;
        this.say(/** @type {Error} */ (error).message);
      }
      this.shown = query;
    }
    this.busy = false;
  }

  /** Gives the items, or nothing if they must wait until the slider is let go.
   * @param {string} query @returns {Promise<Item[] | undefined>} */
  async fetch(query) {
    const { route, ticket } = this.server.data;
    const address = new URL(`${route}/${this.live.page}`, location.href).href;
    if (!channels.has(address)) channels.set(address, new Channel(address, ticket));
    if (!this.slow) {
      const asked = channels.get(address)?.inTurn(`${query}&screen=projector`);
      const { status = 503, body } = (await asked?.catch(() => undefined)) ?? {};
      if (body?.parts) return body.parts[0];
      if (status === 422) throw new Error(body.message);
      this.slow = true;
    }
    if (this.holding && !this.playing) return void this.say(WAITS);
    this.say("Computing…");
    return this.server.call("view", `${this.live.page}?${query}`);
  }

  /** @param {string} text */
  say(text) {
    this.status.textContent = text;
    this.content.element.ariaBusy = text ? "true" : null;
  }

  remove() {
    this.removed = true;
    for (const slider of this.sliders) slider.markPlaying(false);
    this.content.show([], false);
  }
}
