import { make } from "./dom.js";

/** Copies text, also over plain HTTP, where browsers withhold the clipboard API. Says if it did.
 * @param {string} text */
export async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const focused = /** @type {HTMLElement | null} */ (document.activeElement);
    const field = (focused?.parentElement ?? document.body).appendChild(make("textarea", {}, text));
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    focused?.focus();
    return copied;
  }
}
