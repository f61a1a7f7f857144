// Keeps the figure in step with the sliders. Streamlit holds the values; this holds only the moves
// that Streamlit has not yet confirmed, and fetches their figures one at a time, newest first.
import { Channel } from "./channel.js";

const PATIENCE = 3000; // milliseconds of silence, after which moves are sent again
const RETRY = 1000;
export const WAITS = "This figure follows when you let go.";

/** @typedef {{value: number | string, serial?: number}} Move
 * @typedef {{serial: number, passing: boolean, moves: Dict<Move>}} Message */

export class Follower {
  /** @type {Map<string, Move>} */
  pending = new Map();
  serial = 0;
  lost = false;
  holding = false;
  /** @type {View | undefined} */
  shown;
  /** @type {Channel | undefined} */
  channel;

  /** @param {Pick<import("./stage.js").Stage, "isOpen" | "showView" | "showStatus">} screen */
  constructor(screen, Line = Channel) {
    this.screen = screen;
    this.Line = Line;
  }

  /** Takes the values that Streamlit holds, and the function that sends it moves.
   * @param {State} state @param {(message: Message) => void} tell */
  hear(state, tell) {
    if (state.page !== this.state?.page) {
      this.pending.clear();
      this.moving = this.awaited = undefined;
    }
    const { route, ticket } = state;
    if (route !== this.channel?.route || ticket !== this.channel?.ticket) {
      this.channel?.close();
      this.channel = new this.Line(route, ticket);
    }
    this.state = state;
    this.tell = tell;
    for (const [key, { serial = Infinity }] of this.pending)
      if (serial <= state.heard) this.pending.delete(key);
    if (this.awaited && state.heard >= this.awaited) {
      clearTimeout(this.timer);
      this.awaited = undefined;
      this.lost = false;
    }
    this.update();
  }

  /** Takes the view that Streamlit has drawn. @param {View} view */
  take(view) {
    this.settled = view;
    this.relayed = false;
    // Showing an older view than the route has brought would make the figure jump back.
    if (this.path() !== "route" || view.base !== this.shown?.base) this.show(view);
    this.update();
  }

  /** The values that the figure should show. @returns {Stamp} */
  wanted() {
    const values = { ...this.state?.values };
    for (const [key, { value }] of this.pending) values[key] = value;
    return { base: this.state?.base ?? "", values };
  }

  /** Makes a change that is no drag, such as hiding a curve.
   * @param {string} key @param {string} value */
  set(key, value) {
    this.pending.set(key, { value });
    this.rest();
  }

  /** @param {string} key @param {number} value */
  move(key, value, playing = false) {
    if (!this.moving) this.slow = false;
    this.moving = true;
    this.playing = playing;
    this.pending.set(key, { value });
    this.update();
  }

  rest() {
    this.moving = this.playing = false;
    this.send();
    this.update();
  }

  // "route": fetch each figure. "rerun": have Streamlit draw each. "release": wait until then.
  path() {
    let follow = this.state?.follow;
    if (this.slow || (this.noRoute && follow === "route")) follow = "release";
    return follow === "release" && this.playing ? "rerun" : follow;
  }

  update() {
    if (!this.state) return;
    const wanted = this.wanted();
    const ready = [this.settled, this.shown].find((view) => alike(view, wanted));
    if (ready) this.show(ready);
    else if (this.pending.size && this.path() === "route") this.fetchView(wanted);
    else if (this.moving && this.path() === "rerun" && !this.relayed) this.send();
    const stale = !alike(this.shown, wanted);
    const waits = stale && Boolean(this.moving) && this.path() === "release";
    this.screen.showStatus({ stale, waits, lost: this.lost, refusal: this.shown?.refusal });
  }

  /** @param {View} view */
  show(view) {
    const holding = Boolean(this.moving);
    if (view === this.shown && holding === this.holding) return;
    this.shown = view;
    this.holding = holding;
    this.screen.showView(view, holding);
  }

  send() {
    this.serial = Math.max(this.serial + 1, Date.now());
    const { serial, moving, pending } = this;
    for (const move of pending.values()) move.serial ??= serial;
    this.awaited = serial;
    this.relayed = moving && !alike(this.settled, this.wanted());
    this.tell?.({ serial, passing: Boolean(moving), moves: Object.fromEntries(pending) });
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      if (!this.screen.isOpen()) return; // the visitor has left for a page without sliders
      this.lost = true;
      this.send();
      this.update();
    }, PATIENCE);
  }

  /** @param {Stamp} wanted */
  async fetchView(wanted) {
    if (this.fetching) return;
    this.fetching = true;
    const view = await this.ask(wanted);
    this.fetching = false;
    const newest = this.wanted();
    if (view && view.base === newest.base && !alike(this.settled, newest)) {
      // Ask first, so that the server computes the next figure while this one is drawn.
      if (this.pending.size && !alike(view, newest)) this.fetchView(newest);
      this.show(view);
    }
    this.update();
  }

  /** @param {Stamp} wanted @returns {Promise<View | undefined>} */
  async ask(wanted) {
    try {
      const reply = await this.channel?.ask(queryOf(wanted));
      const { status = 503, body } = reply ?? {};
      if (status > 500 || status === 429) throw new Error("Try again.");
      this.lost = false;
      if (body?.parts) return { ...wanted, parts: body.parts };
      if (status === 422) return { ...wanted, refusal: body?.message };
      if (body || status === 500) this.slow = true;
      else this.noRoute = true;
    } catch {
      this.lost = true;
      this.update();
      await new Promise((resolve) => setTimeout(resolve, RETRY));
      if (!this.pending.size) this.lost = false;
    }
  }
}

/** @param {View | undefined} view @param {Stamp} wanted */
function alike(view, wanted) {
  const { base, values } = wanted;
  return (
    view?.base === base && Object.keys(values).every((key) => view.values[key] === values[key])
  );
}

/** Writes the parameters of a view's address. @param {Stamp} stamp */
export function queryOf({ base, values }) {
  const pairs = Object.entries(values).map(([key, value]) => [key, `${value}`]);
  return `${base}&${new URLSearchParams(pairs)}`;
}

/** Gives the parameter `hide` with one curve hidden, or shown again.
 * @param {Values} values @param {string} key */
export function toggled({ hide }, key) {
  const hidden = new Set(`${hide}`.split(",").filter(Boolean));
  if (!hidden.delete(key)) hidden.add(key);
  return [...hidden].join(",");
}
