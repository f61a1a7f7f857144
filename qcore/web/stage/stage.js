// Puts the sliders and the open view into the places that Streamlit keeps for them.
import { loadScript, make } from "./dom.js";
import { Follower, toggled, WAITS } from "./follower.js";
import { holdDownloads, keepFocusInPanels } from "./guards.js";
import { choices, makeChooser, Slider } from "./slider.js";
import { Content } from "./view.js";

const DIM_AFTER = 450; // milliseconds, so that a figure that keeps up never flickers
const PICTURE_WITHIN = 60_000; // milliseconds
const LOST = "The connection to the server is lost. Trying again; your values are kept.";

export class Stage {
  /** @type {Follower} */
  follower = new Follower(this);
  /** @type {Map<string, Slider>} */
  sliders = new Map();
  /** @type {Map<HTMLElement, Place>} */
  places = new Map();
  /** Where each slider goes. @type {Map<string, HTMLElement>} */
  slots = new Map();
  /** @type {Content[]} */
  contents = [];
  /** The requests for pictures that are open. @type {Set<(view: NamedView) => void>} */
  asked = new Set();
  status = make("p", { class: "qs-status", role: "status" });
  dock = make("div", { class: "qs-dock" });
  chooser = makeChooser();
  name = ""; // of the open view
  timer = 0;
  phone = matchMedia("(max-width: 640px)");

  /** @param {string} plotlyAddress */
  constructor(plotlyAddress) {
    this.plotly = this.loadPlotly(plotlyAddress);
    this.chooser.onchange = () => this.placeSliders();
    this.phone.onchange = () => this.placeSliders();
    // Whatever else the visitor presses must see the values that are on screen.
    const restAll = (/** @type {Event} */ { target }) => {
      if (target instanceof Element && target.closest(".qs-slider, .qs-plot")) return;
      for (const slider of this.sliders.values()) slider.rest();
    };
    document.addEventListener("pointerdown", restAll, true);
    holdDownloads(this);
    keepFocusInPanels();
  }

  /** Streamlit calls this for each place, whenever the place or its data is new.
   * @param {Place} place */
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
      put(this.content(data.part ?? 0).element, parentElement);
      if (data.view) this.takeView(JSON.parse(data.view));
    }
  }

  // While the layout changes, Streamlit mounts a new place before it removes the old one, and may
  // update the old one last. So when a place is removed, its content goes back to the one left.
  forgetRemoved() {
    const role = (/** @type {Place} */ { data }) => data.slider ?? data.part ?? null;
    const removed = [...this.places.values()].filter((place) => !place.parentElement.isConnected);
    for (const { parentElement } of removed) this.places.delete(parentElement);
    const roles = new Set(removed.map(role));
    for (const place of this.places.values()) if (roles.has(role(place))) this.push(place);
  }

  /** @param {State} state @param {Place["setStateValue"]} setStateValue */
  takeState(state, setStateValue) {
    const before = this.sliders;
    this.sliders = new Map(
      state.sliders.map((about) => {
        const known = before.get(about.key);
        const same = known && JSON.stringify(known.about) === JSON.stringify(about);
        return [about.key, same ? known : new Slider(about, this.follower)];
      }),
    );
    for (const [key, slider] of before)
      if (this.sliders.get(key) !== slider) slider.element.remove();
    const docked = state.sliders.filter((about) => !about.folded);
    const fresh = docked.filter((about) => !before.has(about.key));
    const chosen = fresh.length === 1 ? fresh[0].key : fresh.length ? "" : this.chooser.value;
    this.chooser.replaceChildren(...choices(docked));
    if (docked.some(({ key }) => key === chosen)) this.chooser.value = chosen;
    const route = new URL(state.route, location.href).href;
    this.follower.hear({ ...state, route }, (moves) =>
      setStateValue("moves", { ...moves, pictures: this.asked.size > 0 }),
    );
    const { values } = this.follower.wanted();
    for (const [key, slider] of this.sliders) slider.show(Number(values[key]));
    this.placeSliders();
    this.plotly.then((loaded) => {
      if (!loaded && state.plotlySent === Boolean(window.Plotly))
        setStateValue("plotly", !window.Plotly);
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

  /** Streamlit mounts places in any order, so this makes the earlier parts too.
   * @param {number} part */
  content(part) {
    while (this.contents.length <= part) this.contents.push(new Content(this));
    return this.contents[part];
  }

  /** @param {NamedView} view */
  takeView(view) {
    if (view.name !== this.name) for (const content of this.contents) content.show([], false);
    this.name = view.name;
    this.follower.take(view);
    for (const answer of this.asked) answer(view);
  }

  /** Asks Streamlit to lay a picture out, since it alone has uploads and is there on every host.
   * The request goes with the sliders' moves, so it has their values, and is repeated until heard.
   * @param {import("./plot.js").Plot} plot @returns {Promise<Picture>} */
  picture(plot) {
    const [name, index] = [this.name, this.contents.flatMap(({ plots }) => plots).indexOf(plot)];
    for (const slider of this.sliders.values()) slider.rest();
    return new Promise((resolve, reject) => {
      const answer = (/** @type {NamedView} */ view) => {
        if ((view.heard ?? 0) < serial) return;
        this.asked.delete(answer);
        const picture = view.name === name && view.pictures?.[index];
        if (picture) resolve(picture);
        else reject(new Error("These values have no such figure."));
      };
      this.asked.add(answer);
      this.follower.rest();
      const { serial } = this.follower;
      setTimeout(() => {
        if (this.asked.delete(answer)) reject(new Error("The server does not answer."));
      }, PICTURE_WITHIN);
    });
  }

  /** @param {string} key */
  toggle(key) {
    this.set("hide", toggled(this.follower.wanted().values, key));
  }

  /** @param {string} key @param {string} value */
  set(key, value) {
    this.follower.set(key, value);
  }

  /** @param {number} index */
  plot(index) {
    return this.contents.flatMap(({ plots }) => plots)[index];
  }

  isOpen() {
    return this.dock.isConnected;
  }

  /** @param {View} view @param {boolean} holding */
  showView({ parts }, holding) {
    this.dim(false);
    if (!parts) return; // a refusal in passing leaves the last figure where it is
    for (let part = 0; part < Math.max(parts.length, this.contents.length); part++) {
      this.content(part).show(parts[part] ?? [], holding);
    }
  }

  /** @param {Status} status */
  showStatus({ stale, waits, lost, refusal }) {
    const text = (lost && LOST) || (waits && WAITS) || refusal || "";
    if (text !== this.status.textContent) this.status.textContent = text;
    if (!stale || text) this.dim(Boolean(text));
    else this.timer ||= setTimeout(() => this.dim(true), DIM_AFTER);
  }

  /** @param {boolean} dimmed */
  dim(dimmed) {
    clearTimeout(this.timer);
    this.timer = 0;
    for (const { element } of this.contents) element.ariaBusy = dimmed ? "true" : null;
  }

  /** Says whether it loaded. If not, takeState asks Streamlit for it. @param {string} address */
  async loadPlotly(address) {
    window.addEventListener("plotly-loaded", () => {
      for (const { plots } of this.contents) for (const plot of plots) plot.draw();
    });
    await loadScript(address);
    return Boolean(window.Plotly) && window.dispatchEvent(new Event("plotly-loaded"));
  }
}

/** @param {Element} element @param {Element} parent */
function put(element, parent) {
  if (element.parentNode !== parent) parent.append(element);
}

/** Starts the stage, with the places that were mounted before this script ran.
 * @param {Component<{plotly: string}>} component */
export default function ({ data, setStateValue }) {
  const early = window.queuescopeStage ?? [];
  if (!Array.isArray(early)) return; // Streamlit may load this script again
  window.queuescopeStage = new Stage(data.plotly);
  // Streamlit Community Cloud frames an app at this path, but links should lead to its outer page.
  if (frameElement)
    setStateValue("address", location.origin + location.pathname.replace("/~/+", ""));
  for (const place of early) window.queuescopeStage.push(place);
}
