// What the server does to a figure for the dashboard, done in place to a figure that is laid out.

/** Hides curves. Each keeps its name, faintly, so that it can be brought back.
 * @param {Figure} figure @param {Set<string>} hidden */
export function hideCurves({ data, layout }, hidden) {
  for (const trace of data) {
    trace.visible = hidden.has(trace.legendgroup) ? "legendonly" : true;
  }
  for (const name of layout.annotations) if (hidden.has(name.name)) name.opacity = 0.4;
  for (const leader of layout.shapes) if (hidden.has(leader.name)) leader.opacity = 0;
}

/** @param {Figure} figure @param {Set<string>} hidden */
export function dropCurves(figure, hidden) {
  hideCurves(figure, hidden);
  figure.data = figure.data.filter(({ legendgroup }) => !hidden.has(legendgroup));
  const kept = (/** @type {Shape} */ { name }) => !hidden.has(name);
  figure.layout.annotations = figure.layout.annotations.filter(kept);
  figure.layout.shapes = figure.layout.shapes.filter(kept);
}

/** Swaps light colours for their dark `twins`, both as "#rrggbb" and as the "r,g,b," of rgba().
 * @param {Shape} node @param {Dict<string>} twins */
export function darken(node, twins, isColour = false) {
  const colours = /#[0-9a-f]{6}|\d+,\d+,\d+,/g;
  const inMarkup = /(style="[^">]*color:)(#[0-9a-f]{6})/g;
  const twin = (/** @type {string} */ colour) => twins[colour] ?? colour;
  for (const [key, value] of Object.entries(node)) {
    const coloured = isColour || (/color(scale)?$/.test(key) && key !== "colorbar");
    if (typeof value === "string") {
      node[key] = coloured
        ? value.replace(colours, twin)
        : value.replace(inMarkup, (_, before, colour) => before + twin(colour));
    } else if (value && typeof value === "object" && !/^[xyz]$/.test(key)) {
      darken(value, twins, coloured);
    }
  }
}
