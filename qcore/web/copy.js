// A button that copies text.
import { copyText } from "./stage/clipboard.js";
import { make } from "./stage/dom.js";

/** @param {Component<{label: string, text: string}>} component */
export default function ({ data, parentElement }) {
  const row = parentElement.querySelector(".qs-buttons") ?? make("div", { class: "qs-buttons" });
  const button = make("button", {}, data.label);
  button.onclick = async () => {
    const copied = await copyText(data.text);
    button.textContent = copied ? "Copied" : "Select the text below and copy it";
    setTimeout(() => (button.textContent = data.label), 2500);
  };
  row.replaceChildren(button);
  parentElement.append(row);
}
