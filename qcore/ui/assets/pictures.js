// Saves a figure as PNG or SVG with the page's own Plotly, so that nothing more is installed.
export default function ({ data, parentElement }) {
  const row = parentElement.querySelector(".qs-buttons") ?? document.createElement("div");
  row.className = "qs-buttons";
  row.replaceChildren(
    ...["png", "svg"].map((format) => {
      const button = document.createElement("button");
      button.textContent = format.toUpperCase();
      button.onclick = async () => {
        const size = { width: data.width, height: data.height, scale: format === "png" ? 2 : 1 };
        const link = document.createElement("a");
        link.href = await window.Plotly.toImage(JSON.parse(data.figure), { format, ...size });
        link.download = `${data.name}.${format}`;
        link.click();
      };
      return button;
    }),
  );
  parentElement.append(row);
}
