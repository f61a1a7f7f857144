// Share's buttons for one figure as a picture.
import { make } from "./stage/dom.js";
import { copyImageButton, savePicture } from "./stage/picture.js";

/** The newest picture of each row of buttons. @type {WeakMap<Element, string>} */
const pictures = new WeakMap();

/** @param {Component<{picture: string, first: boolean}>} component */
export default function ({ data, parentElement }) {
  pictures.set(parentElement, data.picture);
  if (parentElement.querySelector(".qs-buttons")) return;
  const picture = () => JSON.parse(pictures.get(parentElement) ?? "");
  const [copy, said] = copyImageButton(picture);
  const savers = ["png", "svg"].map((format) => {
    const button = make("button", { type: "button" }, format.toUpperCase());
    button.onclick = () => savePicture(picture(), format);
    return button;
  });
  parentElement.append(make("div", { class: "qs-buttons" }, copy, ...savers, said));
  // On a phone the panel takes the foot of the screen, so the figure moves to the top.
  if (data.first && matchMedia("(max-width: 640px)").matches) {
    document.querySelector(".qs-plot")?.scrollIntoView({ block: "start" });
  }
}
