// The server places a figure's text for its own ranges. These do so for ranges held or zoomed to.
const CHARACTER = 0.45; // its mean width, in font sizes

/** Spreads the names at the curves' ends. @param {Layout} layout */
export function spreadNames({ annotations, shapes, height, margin, ...axes }) {
  const names = annotations.filter(({ name }) => name);
  for (const yref of new Set(names.map((name) => name.yref))) {
    const { range, domain } = axes[yref.replace("y", "yaxis")];
    const pixels = (height - margin.t - margin.b) * (domain[1] - domain[0]);
    const own = names.filter((name) => name.yref === yref); // from the bottom up
    const sizes = own.map(({ text, font }) => 1.35 * font.size * text.split("<br>").length);
    let stacked = 0;
    const slack = own.map(({ y }, i) => {
      stacked += sizes[i];
      return (pixels * (y - range[0])) / (range[1] - range[0]) - stacked + sizes[i] / 2;
    });
    own.forEach((name, i) => {
      const place = (Math.max(...slack.slice(0, i + 1)) + Math.min(...slack.slice(i))) / 2;
      name.yshift = Math.min(Math.max(place, -sizes[0] / 2), pixels - stacked) - slack[i];
      const leader = shapes.find((shape) => shape.name === name.name);
      if (leader) leader.y1 = name.yshift;
    });
  }
}

/** Moves a label that would stick out of its panel to the other side of its point.
 * @param {Layout} layout @param {Dict<unknown>} held */
export function turnLabels({ annotations, width, margin, ...axes }, held) {
  for (const label of annotations) {
    const name = label.xref?.replace("x", "xaxis");
    if (!held[name] || !axes[name].range) continue;
    const { range, domain } = axes[name];
    const pixels = (width - margin.l - margin.r) * (domain[1] - domain[0]);
    const before = (pixels * (label.x - range[0])) / (range[1] - range[0]);
    const lines = `${label.text}`.split("<br>").map((line) => line.replace(/<[^>]*>/g, "").length);
    const needed = CHARACTER * label.font.size * Math.max(...lines);
    const [right, left] = [before >= needed, pixels - before >= needed]; // the anchors that fit
    if (left === right || label.xanchor !== (left ? "right" : "left")) continue;
    Object.assign(label, { xanchor: left ? "left" : "right", xshift: -(label.xshift ?? 0) });
  }
}

/** Puts each name beside the point where its curve leaves a zoomed panel, or drops it if the curve
 * ends out of sight. @param {Figure} figure */
export function followCurves({ data, layout }) {
  const names = layout.annotations.filter(({ name }) => name);
  for (const name of names) {
    const own = (/** @type {Shape} */ { legendgroup, yaxis = "y", mode = "" }) =>
      legendgroup === name.name && yaxis === name.yref && mode.includes("lines");
    const trace = data.find(own);
    if (!trace) continue;
    const [across, up] = [trace.xaxis ?? "x", name.yref].map(
      (id) => layout[id.replace(/^./, "$&axis")],
    );
    const placed = (/** @type {Shape} */ axis, /** @type {number} */ value) =>
      axis.type === "log" ? Math.log10(value) : (value ?? NaN);
    /** @type {number[][]} */
    const points = trace.x
      .map((/** @type {number} */ x, /** @type {number} */ i) => [
        placed(across, x),
        placed(up, trace.y[i]),
      ])
      .filter((/** @type {number[]} */ point) => point.every(Number.isFinite));
    const edge = across.range[1];
    const beyond = points.findIndex(([x]) => x >= edge);
    const [[x0, y0], [x1, y1]] = (beyond > 0 ? [beyond - 1, beyond] : [-1, -1]).map(
      (i) => points.at(i) ?? [],
    );
    const y = x1 > x0 ? y0 + ((y1 - y0) * (edge - x0)) / (x1 - x0) : y1;
    const seen = beyond !== 0 && x1 >= across.range[0];
    const [low, high] = [Math.min(...up.range), Math.max(...up.range)];
    name.visible = seen && y >= low && y <= high;
    name.y = y;
    const leader = layout.shapes.find((shape) => shape.name === name.name);
    if (leader) Object.assign(leader, { yanchor: y, visible: name.visible });
  }
  const shown = names.filter(({ visible }) => visible !== false).sort((a, b) => a.y - b.y);
  layout.annotations = [...layout.annotations.filter(({ name }) => !name), ...shown];
}
