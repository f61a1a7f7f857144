// A button that copies text, also over plain HTTP, where browsers withhold the clipboard API.
import { make } from "./stage/dom.js";

/** @param {Component<{label: string, text: string}>} component */
export default function ({ data, parentElement }) {
  const row = parentElement.querySelector(".qs-buttons") ?? make("div", { class: "qs-buttons" });
  const button = make("button", {}, data.label);
  button.onclick = async () => {
    let copied = true;
    try {
      await navigator.clipboard.writeText(data.text);
    } catch {
      const field = row.appendChild(make("textarea", {}, data.text));
      field.select();
      copied = document.execCommand("copy");
      field.remove();
      button.focus();
    }
    button.textContent = copied ? "Copied" : "Select the text below and copy it";
    setTimeout(() => (button.textContent = data.label), 2500);
  };
  row.replaceChildren(button);
  parentElement.append(row);
}
