// A run of a view's content. An item is a figure, or HTML that the server wrote and escaped.
import { assign, make, patch } from "./dom.js";
import { Plot } from "./plot.js";

export class Content {
  constructor(look) {
    this.look = look;
    this.element = make("div", { class: "qs-content" });
    this.plots = [];
    this.texts = [];
    // In a drag, a figure or table that is off the screen waits here until it is not.
    this.unseen = new WeakMap();
    this.observer = new IntersectionObserver((changes) => {
      for (const { target, isIntersecting } of changes) {
        this.unseen.get(target)?.();
        if (isIntersecting) this.unseen.delete(target);
        else this.unseen.set(target, null);
      }
    });
  }

  // Figures keep their place in the document, and with it their zoom, as the text around changes.
  show(items, holding) {
    const [plots, texts] = [[], []];
    const pieces = items.map(({ figure }) => {
      if (figure) plots.push(this.plots[plots.length] ?? new Plot(this.look));
      else texts.push(this.texts[texts.length] ?? new Passage());
      return (figure ? plots : texts).at(-1);
    });
    for (const plot of this.plots.slice(plots.length)) plot.remove();
    const { children } = this.element;
    const elements = pieces.map(({ element }) => element);
    if (children.length !== elements.length || elements.some((one, i) => one !== children[i])) {
      this.element.replaceChildren(...elements);
      this.unseen = new WeakMap();
      this.observer.disconnect();
      for (const element of elements) this.observer.observe(element);
    }
    [this.plots, this.texts] = [plots, texts];
    // Plotly measures the page. Were the text changed first, the page would be laid out twice.
    for (const piece of [...plots, ...texts]) {
      const item = items[pieces.indexOf(piece)];
      const show = () => piece.show(item, holding);
      const unseen = this.unseen.has(piece.element);
      const waits = unseen && holding && (item.figure || item.kind === "table");
      if (unseen) this.unseen.set(piece.element, waits ? show : null);
      if (!waits) show();
    }
  }

  draw() {
    for (const plot of this.plots) plot.draw();
  }
}

// A sentence, tiles or a table.
class Passage {
  element = make("div");

  show({ html, kind }) {
    if (html === this.html) return;
    const fresh = make("template");
    this.html = fresh.innerHTML = html;
    patch(this.element, fresh.content);
    assign(this.element, "class", `qs-${kind}-item`);
  }
}
