// A run of a view's content. An item is a figure, or HTML that the server wrote and escaped.
import { assign, make, patch } from "./dom.js";
import { Plot } from "./plot.js";

export class Content {
  constructor(look) {
    this.look = look;
    this.element = make("div", { class: "qs-content" });
    this.plots = [];
    this.texts = [];
  }

  // Figures keep their place in the document, and with it their zoom, as the text around changes.
  show(items, holding) {
    const [plots, texts] = [[], []];
    const pieces = items.map(({ figure }) => {
      if (figure) plots.push(this.plots[plots.length] ?? new Plot(this.look));
      else texts.push(this.texts[texts.length] ?? new Passage());
      return (figure ? plots : texts).at(-1);
    });
    for (const gone of [...this.plots.slice(plots.length), ...this.texts.slice(texts.length)]) {
      gone.remove();
    }
    const { children } = this.element;
    const elements = pieces.map(({ element }) => element);
    if (children.length !== elements.length || elements.some((one, i) => one !== children[i])) {
      this.element.replaceChildren(...elements);
    }
    [this.plots, this.texts] = [plots, texts];
    // Plotly measures the page. Were the text changed first, the page would be laid out twice.
    for (const piece of [...plots, ...texts]) piece.show(items[pieces.indexOf(piece)], holding);
  }

  draw() {
    for (const plot of this.plots) plot.draw();
  }
}

// A sentence, tiles or a table. In a drag, a table that is off the screen waits until it is not.
class Passage {
  constructor() {
    this.element = make("div");
    this.observer = new IntersectionObserver((changes) => {
      this.unseen = !changes.at(-1).isIntersecting;
      this.write();
    });
    this.observer.observe(this.element);
  }

  show(item, holding) {
    this.item = item;
    const waits = holding && this.unseen && item.kind === "table" && this.written?.kind === "table";
    if (!waits) this.write();
  }

  write() {
    const { item, element } = this;
    if (item.html === this.written?.html) return;
    this.written = item;
    const fresh = make("template");
    fresh.innerHTML = item.html;
    patch(element, fresh.content);
    assign(element, "class", `qs-${item.kind}-item`);
  }

  remove() {
    this.observer.disconnect();
  }
}
