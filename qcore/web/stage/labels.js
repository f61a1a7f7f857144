// The server places a figure's text for its own ranges. These do so for ranges held or zoomed to.
const CHARACTER = 0.45; // its mean width, in font sizes

// Spreads the names at the curves' ends.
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
      shapes.find((shape) => shape.name === name.name).y1 = name.yshift;
    });
  }
}

// Moves a label that would stick out of its panel to the other side of its point.
export function turnLabels({ annotations, width, margin, ...axes }, held) {
  for (const label of annotations) {
    const name = label.xref?.replace("x", "xaxis");
    if (!held[name] || !axes[name].range) continue;
    const { range, domain } = axes[name];
    const pixels = (width - margin.l - margin.r) * (domain[1] - domain[0]);
    const before = (pixels * (label.x - range[0])) / (range[1] - range[0]);
    const lines = label.text.split("<br>").map((line) => line.replace(/<[^>]*>/g, "").length);
    const needed = CHARACTER * label.font.size * Math.max(...lines);
    const fits = { right: before >= needed, left: pixels - before >= needed };
    const other = { left: "right", right: "left" }[label.xanchor];
    if (fits[label.xanchor] || !fits[other]) continue;
    Object.assign(label, { xanchor: other, xshift: -(label.xshift ?? 0) });
  }
}
