// A view's figures and text. An item is a figure, or HTML that the server wrote and escaped.
import { assign, make, patch } from "./dom.js";
import { Plot } from "./plot.js";

export class Content {
  element = make("div", { class: "qs-content" });
  /** @type {Plot[]} */
  plots = [];
  /** @type {Passage[]} */
  texts = [];
  /** @type {Set<Element>} */
  offScreen = new Set();
  /** Drawing that a drag has put off until its element is seen. @type {Map<Element, () => void>} */
  postponed = new Map();
  observer = new IntersectionObserver((changes) => {
    for (const { target, isIntersecting } of changes) {
      this.offScreen[isIntersecting ? "delete" : "add"](target);
      this.postponed.get(target)?.();
      this.postponed.delete(target);
    }
  });

  /** @param {import("./plot.js").Look} look */
  constructor(look) {
    this.look = look;
  }

  /** Shows the items. Figures keep their elements, and so their zoom, as the text around changes.
   * @param {Item[]} items @param {boolean} holding */
  show(items, holding) {
    const figures = items.filter((item) => "figure" in item);
    const texts = items.filter((item) => "html" in item);
    for (const plot of this.plots.slice(figures.length)) plot.remove();
    this.plots = figures.map((_, i) => this.plots[i] ?? new Plot(this.look));
    this.texts = texts.map((_, i) => this.texts[i] ?? new Passage());
    let [plot, text] = [0, 0];
    const pieces = items.map((item) => ("html" in item ? this.texts[text++] : this.plots[plot++]));
    const elements = pieces.map(({ element }) => element);
    const { children } = this.element;
    if (children.length !== elements.length || elements.some((one, i) => one !== children[i])) {
      this.element.replaceChildren(...elements);
      this.offScreen.clear();
      this.observer.disconnect();
      for (const element of elements) this.observer.observe(element);
    }
    this.postponed.clear();
    /** @type {(element: Element, mayWait: boolean, draw: () => void) => unknown} */
    const update = (element, mayWait, draw) =>
      holding && mayWait && this.offScreen.has(element)
        ? this.postponed.set(element, draw)
        : draw();
    // Plotly measures the page. Were the text changed first, the page would be laid out twice.
    for (const [i, plot] of this.plots.entries())
      update(plot.element, true, () => plot.show(figures[i], holding));
    for (const [i, text] of this.texts.entries())
      update(text.element, texts[i].kind === "table", () => text.show(texts[i]));
  }
}

// A sentence, tiles or a table.
class Passage {
  html = "";
  element = make("div");

  /** @param {TextItem} item */
  show({ html, kind }) {
    if (html === this.html) return;
    const fresh = make("template");
    this.html = fresh.innerHTML = html;
    patch(this.element, fresh.content);
    assign(this.element, "class", `qs-${kind}-item`);
  }
}
