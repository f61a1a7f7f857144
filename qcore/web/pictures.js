// Share's buttons for one figure as a picture.
import { make } from "./stage/dom.js";
import { copyImageButton, savePicture } from "./stage/picture.js";

export default function ({ data, parentElement }) {
  const known = parentElement.querySelector(".qs-buttons");
  const row = known ?? make("div", { class: "qs-buttons" });
  row.picture = () => JSON.parse(data.picture);
  if (known) return;
  const [copy, said] = copyImageButton(() => row.picture());
  const savers = ["png", "svg"].map((format) => {
    const button = make("button", { type: "button" }, format.toUpperCase());
    button.onclick = () => savePicture(row.picture(), format);
    return button;
  });
  row.append(copy, ...savers, said);
  parentElement.append(row);
  // On a phone the panel takes the foot of the screen, so the figure moves to the top.
  if (data.first && matchMedia("(max-width: 640px)").matches) {
    document.querySelector(".qs-plot")?.scrollIntoView({ block: "start" });
  }
}
