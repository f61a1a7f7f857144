// Puts the sliders and the open view into the places that Streamlit keeps for them.
import { make } from "./dom.js";
import { Follower } from "./follower.js";
import { Slider } from "./slider.js";
import { Content } from "./view.js";

const DIM_AFTER = 450; // milliseconds, so that a figure that keeps up never flickers
const PICTURE_WITHIN = 60_000; // milliseconds
const LOST = "The connection to the server is lost. Trying again; your values are kept.";
const WAITS = "This figure follows when you let go.";

class Stage {
  constructor() {
    this.follower = new Follower(this);
    this.sliders = new Map();
    this.places = new Map();
    this.slots = new Map();
    this.contents = [];
    this.asked = new Set(); // for pictures
    this.status = make("p", { class: "qs-status", role: "status" });
    this.dock = make("div", { class: "qs-dock" });
    this.chooser = make("select", { class: "qs-chooser", "aria-label": "Which slider to show" });
    this.chooser.onchange = () => this.placeSliders();
    this.phone = matchMedia("(max-width: 640px)");
    this.phone.onchange = () => this.placeSliders();
    // Whatever else the visitor presses must see the values that are on screen.
    const restAll = ({ target }) => {
      if (target.closest?.(".qs-slider, .qs-plot")) return;
      for (const slider of this.sliders.values()) slider.rest();
    };
    document.addEventListener("pointerdown", restAll, true);
  }

  // Streamlit calls this for each place, whenever the place or its data is new.
  push(place) {
    const { data, parentElement, setStateValue } = place;
    if (!parentElement.isConnected) return;
    this.places.set(parentElement, place);
    if (data.state) {
      put(this.dock, parentElement);
      this.takeState(data.state, setStateValue);
    } else if (data.slider) {
      this.slots.set(data.slider, parentElement);
      this.placeSliders();
    } else {
      if (data.view) parentElement.prepend(this.status);
      put(this.content(data.part).element, parentElement);
      if (data.view) this.takeView(JSON.parse(data.view));
    }
  }

  // While the layout changes, a place stands twice, and the one that goes may have spoken last.
  forgetRemoved() {
    const role = ({ data }) => data.slider ?? data.part ?? null;
    const removed = [...this.places.values()].filter((place) => !place.parentElement.isConnected);
    for (const { parentElement } of removed) this.places.delete(parentElement);
    const roles = new Set(removed.map(role));
    for (const place of this.places.values()) if (roles.has(role(place))) this.push(place);
  }

  takeState(state, setStateValue) {
    const before = this.sliders;
    this.sliders = new Map(
      state.sliders.map((about) => {
        const known = before.get(about.key);
        const same = JSON.stringify(known?.about) === JSON.stringify(about);
        return [about.key, same ? known : new Slider(about, this.follower)];
      }),
    );
    for (const [key, slider] of before)
      if (this.sliders.get(key) !== slider) slider.element.remove();
    const docked = state.sliders.filter((about) => !about.folded);
    const fresh = docked.filter((about) => !before.has(about.key));
    const chosen = fresh.length === 1 ? fresh[0].key : fresh.length ? "" : this.chooser.value;
    this.chooser.replaceChildren(
      ...docked.map(({ key, label }, index) => {
        return new Option(
          `${label} (${index + 1} of ${docked.length})`,
          key,
          false,
          key === chosen,
        );
      }),
    );
    this.follower.hear(state, (moves) =>
      setStateValue("moves", { ...moves, pictures: this.asked.size > 0 }),
    );
    const { values } = this.follower.wanted();
    for (const [key, slider] of this.sliders) slider.show(values[key]);
    this.placeSliders();
    this.plotly.catch(() => {
      if (state.plotlySent === Boolean(window.Plotly)) setStateValue("plotly", !window.Plotly);
    });
  }

  // On a phone, one slider at a time stays at the foot of the screen, under the figure.
  placeSliders() {
    const { chooser, dock, phone } = this;
    chooser.remove();
    for (const [key, { element, about, name }] of this.sliders) {
      const docks = phone.matches && !about.folded;
      const home = docks ? key === chooser.value && dock : this.slots.get(key);
      if (home) put(element, home);
      else element.remove();
      if (home === dock && chooser.length > 1) name.prepend(chooser);
    }
  }

  content(part) {
    this.contents[part] ??= new Content(this);
    return this.contents[part];
  }

  takeView(view) {
    if (view.name !== this.name) for (const content of this.contents) content.show([]);
    this.name = view.name;
    this.follower.take(view);
    for (const answer of this.asked) answer(view);
  }

  // Streamlit lays the picture out, since it alone has uploads and is there on every host. The
  // request goes with the sliders' moves, so it is for their values, and is repeated until heard.
  picture(plot) {
    const [name, index] = [this.name, this.contents.flatMap(({ plots }) => plots).indexOf(plot)];
    let answer;
    return new Promise((resolve, reject) => {
      answer = (view) => {
        if (!(view.heard >= serial)) return;
        const picture = view.name === name && view.pictures[index];
        if (picture) resolve(picture);
        else reject(new Error("These values have no such figure."));
      };
      for (const slider of this.sliders.values()) slider.rest();
      this.asked.add(answer);
      this.follower.rest();
      const { serial } = this.follower;
      setTimeout(() => reject(new Error("The server does not answer.")), PICTURE_WITHIN);
    }).finally(() => this.asked.delete(answer));
  }

  toggle(key) {
    const hidden = new Set(this.follower.wanted().values.hide.split(",").filter(Boolean));
    if (!hidden.delete(key)) hidden.add(key);
    this.set("hide", [...hidden].join(","));
  }

  set(key, value) {
    this.follower.set(key, value);
  }

  isOpen() {
    return this.dock.isConnected;
  }

  showView({ parts }, holding) {
    this.dim(false);
    if (!parts) return; // a refusal in passing leaves the last figure where it is
    for (let part = 0; part < Math.max(parts.length, this.contents.length); part++) {
      this.content(part).show(parts[part] ?? [], holding);
    }
  }

  showStatus({ stale, waits, lost, refusal }) {
    const text = (lost && LOST) || (waits && WAITS) || refusal || "";
    if (text !== this.status.textContent) this.status.textContent = text;
    if (!stale || text) this.dim(Boolean(text));
    else this.timer ??= setTimeout(() => this.dim(true), DIM_AFTER);
  }

  dim(dimmed) {
    this.timer = clearTimeout(this.timer);
    for (const { element } of this.contents) element.ariaBusy = dimmed ? "true" : null;
  }

  loadPlotly(address) {
    window.addEventListener("plotly-loaded", () => {
      for (const content of this.contents) content.draw();
    });
    this.plotly = new Promise((resolve, reject) => {
      const script = make("script", { src: address });
      script.onerror = reject;
      script.onload = () => (window.Plotly ? resolve() : reject());
      document.head.append(script);
    }).then(() => window.dispatchEvent(new Event("plotly-loaded")));
    this.plotly.catch(() => {}); // takeState asks Streamlit for it instead
  }
}

function put(element, parent) {
  if (element.parentNode !== parent) parent.append(element);
}

// Places that were mounted before this script ran have been waiting in a list.
export default function ({ data }) {
  const early = window.queuescopeStage ?? [];
  if (!Array.isArray(early)) return; // Streamlit may load this script again
  window.queuescopeStage = new Stage();
  window.queuescopeStage.loadPlotly(data.plotly);
  for (const place of early) window.queuescopeStage.push(place);
}
