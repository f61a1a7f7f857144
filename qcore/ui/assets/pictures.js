// Saves a figure as PNG or SVG with the page's own Plotly, so that nothing more is installed.
export default function ({ data, parentElement, setStateValue }) {
  // The server does not know where the figure has been scrubbed to, until it is told here.
  const active = document.querySelector(".js-plotly-plot")?._fullLayout?.sliders?.[0]?.active;
  if (data.frame !== null && active !== undefined && active !== data.frame) {
    setStateValue("frame", active);
  }
  const row = parentElement.querySelector(".qs-buttons") ?? document.createElement("div");
  row.className = "qs-buttons";
  row.replaceChildren(
    ...["png", "svg"].map((format) => {
      const button = document.createElement("button");
      button.textContent = format.toUpperCase();
      button.onclick = async () => {
        const size = { width: data.width, height: data.height, scale: format === "png" ? 2 : 1 };
        const link = document.createElement("a");
        link.href = await window.Plotly.toImage(asOnScreen(data), { format, ...size });
        link.download = `${data.name}.${format}`;
        link.click();
      };
      return button;
    }),
  );
  parentElement.append(row);
}

// The figure without the curves that the visitor has switched off in its legend.
function asOnScreen({ figure, index }) {
  const picture = JSON.parse(figure);
  const shown = document.querySelectorAll(".stPlotlyChart .js-plotly-plot")[index]?.data ?? [];
  const off = shown.filter((trace) => trace.visible === "legendonly");
  const groups = new Set(off.map((trace) => trace.legendgroup));
  return { ...picture, data: picture.data.filter((trace) => !groups.has(trace.legendgroup)) };
}
