// A view whose sliders move over frames that were computed ahead, by export/offline/frames.py.
import { make } from "../stage/dom.js";
import { choices, makeChooser, Slider } from "../stage/slider.js";
import { Content } from "../stage/view.js";
import { darken, dropCurves, hideCurves } from "./restyle.js";

export class Player {
  /** Whether each axis is logarithmic, where the visitor has chosen. @type {Dict<boolean>} */
  scales = {};
  request = 0;

  /** Fills `element`. `onChange` is called whenever the sliders have come to rest.
   * @param {Element} element @param {Awaited<ReturnType<typeof import("./unpack.js").unpack>>} pack
   * @param {Dict<number>} [values] @param {(values: Dict<number>) => void} [onChange] */
  constructor(element, pack, values = {}, onChange) {
    const { heading } = pack;
    const { hide, ...opening } = heading.values;
    this.pack = pack;
    this.values = opening;
    this.onChange = onChange;
    this.hidden = new Set(hide.split(",").filter(Boolean));
    const onSlide = !heading.dark; // a slide alone has no dark theme
    const own = { strict: true, copy: onSlide ? `-${Math.random()}` : "" };
    this.sliders = heading.sliders.map((about) => new Slider({ ...about, ...own }, this));
    this.content = new Content({
      toggle: (key) => this.toggle(key),
      set: (key, scale) => {
        this.scales[key[0]] = scale === "log";
        this.draw();
      },
      picture: onSlide ? undefined : async (plot) => this.picture({ ...plot.item }),
    });
    this.status = make("p", { class: "qs-status", role: "status" });
    this.view = make("div", { class: "qs-view" }, this.status, this.content.element);
    if (heading.note) this.view.prepend(make("p", { class: "qs-note-item" }, heading.note));
    this.dock = make("div", { class: "qs-dock" }, ...this.sliders.map(({ element }) => element));
    this.element = make("div", { class: "qs-player" }, this.view, this.dock, terms(heading));
    this.element.classList.toggle("qs-still", !this.sliders.length);
    this.offerChoice();
    element.replaceChildren(this.element);
    this.dark = matchMedia("(prefers-color-scheme: dark)");
    this.dark.onchange = () => this.draw();
    this.observer = new ResizeObserver(() => this.screen() === this.drawnFor || this.drawSoon());
    this.observer.observe(this.view);
    this.set(values);
  }

  // On a phone, one slider at a time stays at the foot of the screen.
  offerChoice() {
    const { sliders } = this;
    const chooser = makeChooser();
    chooser.append(...choices(this.pack.heading.sliders));
    chooser.onchange = () => {
      for (const [i, { element, name }] of sliders.entries()) {
        element.classList.toggle("qs-chosen", i === chooser.selectedIndex);
        if (i === chooser.selectedIndex && sliders.length > 1) name.prepend(chooser);
      }
    };
    chooser.dispatchEvent(new Event("change"));
  }

  /** Goes to the stops that are nearest to these values. @param {Dict<number>} values */
  set(values) {
    for (const slider of this.sliders) {
      const { key } = slider.about;
      if (Number.isFinite(values[key])) this.values[key] = slider.nearestMark(values[key]);
      slider.show(this.values[key]);
    }
    this.draw();
  }

  /** @param {string} key @param {number} value */
  move(key, value) {
    this.values[key] = value;
    this.holding = true;
    this.drawSoon();
  }

  rest() {
    this.holding = false;
    this.drawSoon();
    this.onChange?.({ ...this.values });
  }

  /** @param {string} key */
  toggle(key) {
    if (!this.hidden.delete(key)) this.hidden.add(key);
    this.draw();
  }

  screen() {
    const widths = Object.entries(this.pack.heading.widths);
    return widths.find(([, width]) => this.view.clientWidth >= width)?.[0] ?? "phone";
  }

  drawSoon() {
    this.request ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.request);
    this.request = 0;
    const { content, holding, pack } = this;
    const { heading } = pack;
    const place = heading.sliders.reduce(
      (before, { key, marks }) => before * marks.length + marks.indexOf(this.values[key]),
      0,
    );
    const frame = pack.open(heading.frames[place]);
    const refusal = pack.read(frame.refusal ?? "");
    this.drawnFor = this.screen();
    // A refusal in passing leaves the last figure where it is, so that the page does not jump.
    const passing = refusal && holding && content.plots.length;
    this.status.textContent = passing ? refusal : "";
    content.element.ariaBusy = passing ? "true" : null;
    if (passing) return;
    const warning = { kind: "warning", html: make("div", { role: "alert" }, refusal).outerHTML };
    const items = refusal
      ? [warning]
      : pack.open(frame.items).map((/** @type {Shape} */ item) => this.item(item, place));
    content.show(items, Boolean(holding));
  }

  /** @param {Shape} packed @param {number} place @returns {Item} */
  item(packed, place) {
    const { open, read, heading } = this.pack;
    const { scales, ...rest } = open(packed);
    const item = read(rest);
    if (!scales) return item;
    const [layouts, screen] = [open(scales).map(open), this.drawnFor ?? "phone"];
    const wanted = (/** @type {FigureItem} */ { log }) =>
      Object.entries(log).every(([axis, on]) => on === (this.scales[axis] ?? layouts[0].log[axis]));
    const { log, extents, slide, [screen]: laidOut } = layouts.find(wanted) ?? layouts[0];
    const figure = read(laidOut);
    hideCurves(figure, this.hidden);
    if (this.dark.matches && heading.dark) darken(figure, { ...item.shades, ...heading.dark });
    const revision = JSON.stringify([place, log, [...this.hidden], screen, this.dark.matches]);
    return { ...item, figure, revision, log, extents: read(extents), slide };
  }

  /** @param {Shape} item */
  picture({ slide, name }) {
    const figure = this.pack.read(slide);
    dropCurves(figure, this.hidden);
    return { figure, name };
  }

  remove() {
    for (const slider of this.sliders) slider.markPlaying(false);
    for (const slider of this.sliders) clearTimeout(slider.timer);
    cancelAnimationFrame(this.request);
    this.observer.disconnect();
    this.dark.onchange = null;
    this.content.show([], false);
    this.element.remove();
  }
}

/** Says what this copy cannot do. @param {Heading} heading */
function terms({ sliders, fixed }) {
  const element = make("div", { class: "qs-terms" });
  if (sliders.length) {
    const subject = sliders.length > 1 ? "The sliders stop" : "The slider stops";
    element.append(make("p", {}, `${subject} only at values that were computed ahead.`));
  }
  if (fixed.length) {
    const rows = fixed.map(([label, value]) => make("li", {}, `${label}: `, make("b", {}, value)));
    element.append(make("p", {}, "Fixed here:"), make("ul", {}, ...rows));
  }
  return element;
}
