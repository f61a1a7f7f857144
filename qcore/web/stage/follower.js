// Keeps the figure in step with the sliders. Streamlit holds the values; this holds only the moves
// that Streamlit has not yet confirmed, and fetches their figures one at a time, newest first.
import { Channel } from "./channel.js";

const PATIENCE = 3000; // milliseconds of silence, after which moves are sent again
const RETRY = 1000;

export class Follower {
  // `screen` has isOpen(), showView(view, holding) and showStatus({stale, waits, lost, refusal}).
  constructor(screen) {
    this.screen = screen;
    this.pending = new Map();
    this.serial = 0;
  }

  // What Streamlit holds: `values` of the sliders, the rest of the address as `base`, the serial
  // number of the last moves that it `heard`, and how the figure may `follow` a drag.
  hear(state, tell) {
    if (state.page !== this.state?.page) {
      this.pending.clear();
      this.moving = this.awaited = undefined;
    }
    const { route, ticket } = state;
    if (route !== this.channel?.route || ticket !== this.channel.ticket) {
      this.channel?.close();
      this.channel = new Channel(route, ticket);
    }
    [this.state, this.tell] = [state, tell];
    for (const [key, { serial }] of this.pending)
      if (serial <= state.heard) this.pending.delete(key);
    if (state.heard >= this.awaited) {
      clearTimeout(this.timer);
      this.awaited = this.lost = undefined;
    }
    this.update();
  }

  // The view as Streamlit drew it, with the `base` and `values` that it is for.
  take(view) {
    this.settled = view;
    this.relayed = false;
    // Showing an older view than the route has brought would make the figure jump back.
    if (this.path() !== "route" || view.base !== this.shown?.base) this.show(view);
    this.update();
  }

  wanted() {
    const values = { ...this.state.values };
    for (const [key, { value }] of this.pending) values[key] = value;
    return { base: this.state.base, values };
  }

  // A change with no movement to it, such as hiding a curve.
  set(key, value) {
    this.pending.set(key, { value });
    this.rest();
  }

  move(key, value, playing) {
    if (!this.moving) this.slow = false;
    [this.moving, this.playing] = [true, playing];
    this.pending.set(key, { value });
    this.update();
  }

  rest() {
    this.moving = this.playing = false;
    this.send();
    this.update();
  }

  // "route": fetch each figure. "rerun": have Streamlit draw each. "release": wait for the hand.
  path() {
    const follow =
      this.slow || (this.noRoute && this.state?.follow === "route")
        ? "release"
        : this.state?.follow;
    return follow === "release" && this.playing ? "rerun" : follow;
  }

  update() {
    if (!this.state) return;
    const wanted = this.wanted();
    if (alike(this.settled, wanted)) this.show(this.settled);
    else if (alike(this.shown, wanted)) this.show(this.shown);
    else if (this.pending.size && this.path() === "route") this.fetchView(wanted);
    else if (this.moving && this.path() === "rerun" && !this.relayed) this.send();
    const stale = !alike(this.shown, wanted);
    const waits = stale && this.moving && this.path() === "release";
    this.screen.showStatus({ stale, waits, lost: this.lost, refusal: this.shown?.refusal });
  }

  show(view) {
    const holding = Boolean(this.moving);
    if (view === this.shown && holding === this.holding) return;
    [this.shown, this.holding] = [view, holding];
    this.screen.showView(view, holding);
  }

  send() {
    this.serial = Math.max(this.serial + 1, Date.now());
    const { serial, moving, pending } = this;
    for (const move of pending.values()) move.serial ??= serial;
    this.awaited = serial;
    this.relayed = moving && !alike(this.settled, this.wanted());
    this.tell({ serial, passing: Boolean(moving), moves: Object.fromEntries(pending) });
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      if (!this.screen.isOpen()) return; // the visitor has left for a page without sliders
      this.lost = true;
      this.send();
      this.update();
    }, PATIENCE);
  }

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

  async ask(wanted) {
    try {
      const query = `${wanted.base}&${new URLSearchParams(wanted.values)}`;
      const { status, body } = await this.channel.ask(query);
      if (status > 500 || status === 429) throw new Error("Try again.");
      this.lost = false;
      if (body?.parts) return { ...wanted, parts: body.parts };
      if (status === 422) return { ...wanted, refusal: body?.message };
      this[body || status === 500 ? "slow" : "noRoute"] = true;
    } catch {
      this.lost = true;
      this.update();
      await new Promise((resolve) => setTimeout(resolve, RETRY));
      if (!this.pending.size) this.lost = false;
    }
  }
}

function alike(view, wanted) {
  const equal = ([key, value]) => view.values[key] === value;
  return view?.base === wanted.base && Object.entries(wanted.values).every(equal);
}
