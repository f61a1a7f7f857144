// The link's QR code. A click makes it fill the screen, for a class to scan.
import { make } from "./stage/dom.js";

/** @param {Component<{source: string}>} component */
export default function ({ data, parentElement }) {
  const picture = make("img", { src: data.source, alt: "The link as a QR code" });
  const button = make("button", { type: "button", class: "qs-qr" }, picture);
  const enlarge = (/** @type {boolean} */ large) => {
    button.ariaPressed = String(large);
    button.title = large ? "Click to close" : "Click to enlarge";
  };
  enlarge(false);
  button.onclick = () => enlarge(button.ariaPressed !== "true");
  parentElement.querySelector(".qs-qr")?.remove();
  parentElement.append(button);
}
