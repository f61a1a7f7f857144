// Streamlit builds each figure anew at every change. This makes that cheaper, keeps the curves that
// the visitor has hidden out of sight, and lets the keyboard work a figure's own slider.
const hidden = new Map(); // the legend entries switched off, by page, view and figure

export default function ({ data }) {
  // Plotly is large, so fetch it while the server is still computing the first figure.
  const entry = document.querySelector("script[type=module][src]");
  if (entry && data.plotly) import(new URL(data.plotly, entry.src)).catch(() => {});
  if (Object.getOwnPropertyDescriptor(window, "Plotly")?.set) return;
  let library = window.Plotly && adapted(window.Plotly);
  Object.defineProperty(window, "Plotly", {
    configurable: true,
    get: () => library,
    set: (loaded) => (library = adapted(loaded)),
  });
}

function adapted(Plotly) {
  const react = Plotly.react;
  Plotly.react = async (plot, ...figure) => {
    const { data, layout } = figure[0] ?? {};
    if (!layout || !plot.closest?.(".stPlotlyChart")) return react(plot, ...figure);
    if (plot._fullLayout) {
      // Streamlit hands each figure over a second time, unchanged.
      const same = (key) => layout[key] === plot.layout[key];
      return ["datarevision", "width", "height"].every(same) ? plot : react(plot, ...figure);
    }
    // Without a width, the figure would be drawn unseen, measured, and drawn again.
    const width = plot.parentElement.getBoundingClientRect().width;
    if (width) {
      layout.width ??= width;
      plot.style.visibility = "";
    }
    const names = hidden.get(placeOf(plot));
    const off = legend(data, (trace) => names?.has(trace.legendgroup));
    for (const trace of data) if (off.has(trace.legendgroup)) trace.visible = "legendonly";
    await react(plot, ...figure);
    follow(plot);
    return plot;
  };
  document.querySelectorAll(".stPlotlyChart .js-plotly-plot").forEach(follow); // drawn already
  return Plotly;
}

function follow(plot) {
  plot.on?.("plotly_restyle", () => {
    hidden.set(placeOf(plot), legend(plot.data, (trace) => trace.visible === "legendonly"));
  });
  if (plot.layout?.sliders?.length) followKeys(plot);
}

function placeOf(plot) {
  const view = document.querySelector("[role=tab][aria-selected=true]")?.textContent;
  const index = [...document.querySelectorAll(".stPlotlyChart")].indexOf(plot.parentElement);
  return `${location.pathname} ${view} ${index}`;
}

function legend(traces, test) {
  const entries = traces.filter((trace) => trace.showlegend && test(trace));
  return new Set(entries.map((trace) => trace.legendgroup));
}

function followKeys(plot) {
  plot.tabIndex = 0;
  plot.setAttribute("aria-keyshortcuts", "ArrowLeft ArrowRight Home End");
  plot.addEventListener("pointerdown", () => plot.focus({ preventScroll: true }));
  plot.addEventListener("keydown", (event) => {
    const { active, steps } = plot._fullLayout.sliders[0];
    const ends = { Home: 0, End: steps.length - 1 };
    const step = steps[{ ArrowLeft: active - 1, ArrowRight: active + 1, ...ends }[event.key]];
    if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    window.Plotly.animate(plot, ...step.args).catch(() => {}); // a later step interrupts this one
  });
}
