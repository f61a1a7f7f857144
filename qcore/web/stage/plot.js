// One Plotly figure that keeps its zoom, and its axes while a slider moves.
import { assign, button, make } from "./dom.js";
import { followCurves, spreadNames, turnLabels } from "./labels.js";
import { copyImageButton } from "./picture.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false };
// Shares of an axis's length, added where a curve has pushed it. A curve that keeps pushing gets
// more, or the ticks would move with every figure.
const HEADROOM = [0.3, 0.6, 1];
const FULL_ENOUGH = 0.15; // of a held axis. A figure that needs less gets its own range again.

/** @typedef {object} Look What a figure's own controls do.
 * @property {(key: string) => void} toggle Hides or shows a curve.
 * @property {(key: string, scale: string) => void} set Switches an axis's scale.
 * @property {(plot: Plot) => Promise<Picture>} [picture] Gives what Copy image takes, if offered. */

export class Plot {
  graph = /** @type {Graph} */ (/** @type {HTMLElement} */ (make("div")));
  /** @type {Map<string, {range: number[], meaning: string}>} */
  zoom = new Map();
  /** How often a curve has pushed each axis in this drag. @type {Dict<number>} */
  pushes = {};
  curves = make("div", { class: "qs-curves", role: "group", "aria-label": "Curves" });

  /** @param {Look} look */
  constructor(look) {
    this.look = look;
    this.unzoom = make("button", { type: "button", hidden: "" }, "Reset zoom");
    this.unzoom.onclick = () => this.resetZoom();
    this.switches = ["y", "x"].map((which) => {
      const button = make("button", { type: "button", title: `Logarithmic ${which} axis` });
      button.append(`Log ${which}`);
      button.onclick = () => look.set(`${which}scale`, this.item?.log[which] ? "linear" : "log");
      return { which, button };
    });
    const buttons = [this.unzoom, ...this.switches.map(({ button }) => button)];
    const { picture } = look;
    const copy = picture
      ? copyImageButton(async () => this.zoomed(await picture.call(look, this)))
      : [];
    this.picture = make("div", { role: "img" }, this.graph);
    const tools = make("div", { class: "qs-plot-tools" }, ...buttons, ...copy);
    // After each change, Streamlit's tab searches its content for the first thing that takes focus.
    this.element = make("div", { class: "qs-plot" }, tools, this.picture, this.curves);
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      this.width = Math.floor(contentRect.width);
      this.draw();
    });
    this.observer.observe(this.element);
  }

  /** @param {FigureItem} item @param {boolean} holding */
  show(item, holding) {
    const unchanged = item.revision === this.item?.revision && (holding || !this.holding);
    if (unchanged) return;
    this.item = item;
    this.holding = holding;
    if (!holding) this.pushes = {};
    if (!holding) this.offerCurves();
    this.stale = true;
    this.picture.setAttribute("aria-label", item.description);
    this.picture.style.height = `${item.figure.layout.height}px`;
    for (const { which, button } of this.switches) {
      button.toggleAttribute("hidden", !(which in item.log));
      assign(button, "aria-pressed", Boolean(item.log[which]));
    }
    this.draw();
  }

  draw() {
    const { graph, item, width } = this;
    if (!window.Plotly || !item || !width || !(this.stale || width !== graph.layout?.width)) return;
    const layout = { ...JSON.parse(JSON.stringify(item.figure.layout)), width };
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger scrolls
    if (this.holding && graph.layout) this.hold(layout, graph.layout, item.extents);
    for (const [name, zoomed] of this.zoom) {
      if (!layout[name] || meaning(layout[name]) !== zoomed.meaning) this.zoom.delete(name);
      else layout[name].range = [...zoomed.range];
    }
    if (this.zoom.size) followCurves({ data: item.figure.data, layout });
    if (this.holding || this.zoom.size) {
      spreadNames(layout);
      turnLabels(layout, item.extents);
    }
    this.unzoom.toggleAttribute("hidden", !this.zoom.size);
    const first = !graph.layout;
    this.stale = false;
    window.Plotly.react(graph, item.figure.data, layout, CONFIG);
    if (first) this.listen();
  }

  /** Gives each axis the range that is on screen, unless that would cut off or dwarf the figure.
   * @param {Layout} layout @param {Layout} before @param {Dict<number[]>} extents */
  hold(layout, before, extents) {
    for (const side of layout.height === before.height ? "trb" : "r") {
      layout.margin[side] = Math.max(layout.margin[side], before.margin[side]);
    }
    for (const [name, [least, most]] of Object.entries(extents)) {
      const [axis, held] = [layout[name], before[name]];
      if (!held?.range || meaning(axis) !== meaning(held)) continue;
      const [low, high] = [Math.min(...held.range), Math.max(...held.range)];
      const own = axis.range ?? [least, most];
      if (Math.abs(own[1] - own[0]) < FULL_ENOUGH * (high - low)) continue;
      const slack = 1e-9 * (high - low);
      const [under, over] = [least < low - slack, most > high + slack];
      if (!under && !over) {
        const { range, tickvals, ticktext, dtick } = held;
        Object.assign(axis, { range: [...range], tickvals, ticktext, dtick });
      } else if (!axis.tickvals || axis.type === "log") {
        this.pushes[name] = Math.min((this.pushes[name] ?? -1) + 1, HEADROOM.length - 1);
        const room =
          HEADROOM[axis.type === "log" ? 0 : this.pushes[name]] *
          (Math.max(high, most) - Math.min(low, least));
        const floor = least >= 0 && axis.type !== "log" ? 0 : -Infinity;
        const range = [under ? Math.max(least - room, floor) : low, over ? most + room : high];
        axis.range = held.range[0] > held.range[1] ? range.reverse() : range;
        if (axis.type === "log") Object.assign(axis, bothTicks(axis, held));
        else axis.dtick = undefined;
      }
    }
  }

  listen() {
    const { graph } = this;
    graph.on("plotly_relayout", (change) => {
      for (const key of Object.keys(change)) {
        const name = key.match(/^([xy]axis\d*)\.range/)?.[1] ?? "";
        const axis = graph.layout[name];
        if (axis) this.zoom.set(name, { range: [...axis.range], meaning: meaning(axis) });
      }
      this.stale ||= this.zoom.size > 0; // the names must follow their curves
      requestAnimationFrame(() => this.draw());
    });
    graph.on("plotly_doubleclick", () => this.resetZoom());
    graph.on("plotly_legendclick", ({ curveNumber }) => {
      const key = graph.data[curveNumber].legendgroup;
      if (key) this.look.toggle(key);
      return false;
    });
    graph.on("plotly_clickannotation", ({ annotation }) => this.look.toggle(annotation.name));
    graph.on("plotly_legenddoubleclick", () => false);
  }

  /** Gives a picture of this figure the zoom that is on screen. @param {Picture} picture */
  zoomed(picture) {
    if (!this.zoom.size) return picture;
    const figure = structuredClone(picture.figure);
    for (const [name, { range }] of this.zoom)
      if (figure.layout[name]) figure.layout[name].range = [...range];
    followCurves(figure);
    spreadNames(figure.layout);
    return { ...picture, figure };
  }

  // The same as a click on a curve's name, for the keyboard. It shows only while it has the focus.
  offerCurves() {
    const named = (this.item?.figure.data ?? []).filter(
      ({ legendgroup, name }) => legendgroup && name,
    );
    const traces = new Map(named.reverse().map((trace) => [trace.legendgroup, trace]));
    const keys = [...traces.keys()].filter((key) => !key.endsWith(":pinned")).reverse();
    if (`${keys}` !== this.curves.dataset.keys) {
      this.curves.dataset.keys = `${keys}`;
      this.curves.replaceChildren(...keys.map((key) => button("", () => this.look.toggle(key))));
    }
    for (const [i, key] of keys.entries()) {
      const { name, visible } = traces.get(key) ?? {};
      const words = new DOMParser().parseFromString(name, "text/html").body.textContent;
      this.curves.children[i].textContent =
        `${visible === "legendonly" ? "Show" : "Hide"} ${words}`;
    }
  }

  resetZoom() {
    this.zoom.clear();
    this.stale = true;
    this.draw();
  }

  remove() {
    this.observer.disconnect();
    window.Plotly?.purge(this.graph);
    this.element.remove();
  }
}

/** An axis's scale and title. If they change, its old range is void. @param {Shape} axis */
function meaning(axis) {
  return `${axis.type === "log"} ${axis.title.text}`;
}

/** The ticks of a log axis that has grown: those of whichever range was the longer.
 * @param {Shape} axis @param {Shape} held */
function bothTicks(axis, held) {
  const decades = ({ tickvals: at = [1] }) => Math.log10(at[at.length - 1] / at[0]);
  const { tickvals, ticktext } = decades(axis) >= decades(held) - 1 ? axis : held;
  return { tickvals, ticktext };
}
