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
    const elements = items.map((item) => {
      if (item.figure) {
        plots.push([this.plots[plots.length] ?? new Plot(this.look), item]);
        return plots.at(-1)[0].element;
      }
      const text = this.texts[texts.length] ?? { element: make("div") };
      if (text.html !== item.html) {
        const fresh = make("template");
        text.html = fresh.innerHTML = item.html;
        patch(text.element, fresh.content);
        assign(text.element, "class", `qs-${item.kind}-item`);
      }
      texts.push(text);
      return text.element;
    });
    for (const plot of this.plots.slice(plots.length)) plot.remove();
    const children = this.element.children;
    if (children.length !== elements.length || elements.some((one, i) => one !== children[i])) {
      this.element.replaceChildren(...elements);
    }
    [this.plots, this.texts] = [plots.map(([plot]) => plot), texts];
    for (const [plot, item] of plots) plot.show(item, holding);
  }

  draw() {
    for (const plot of this.plots) plot.draw();
  }
}
