// A figure as a picture for a slide, drawn by the page's own Plotly, so nothing more is installed.
import { make } from "./dom.js";

const SLIDE_SHAPE = 16 / 9;
const SAID_FOR = 5000; // milliseconds

/** @param {Picture} picture @param {string} format */
async function pictureFile({ figure, name }, format) {
  const { height } = figure.layout;
  const size = { width: height * SLIDE_SHAPE, height, scale: format === "png" ? 2 : 1 };
  const data = await window.Plotly.toImage(figure, { format, imageDataOnly: true, ...size });
  const bytes = format === "png" ? Uint8Array.from(atob(data), (c) => c.charCodeAt(0)) : data;
  const type = format === "png" ? "image/png" : "image/svg+xml";
  return new File([bytes], `${name}.${format}`, { type });
}

/** @param {File} file */
function downloadFile(file) {
  const href = URL.createObjectURL(file);
  make("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {Picture} picture @param {string} format */
export async function savePicture(picture, format) {
  downloadFile(await pictureFile(picture, format));
}

/** Copies a picture, and says what happened. Safari allows a write only during the click itself,
 * so the clipboard is handed the promise of a file before anything is awaited.
 * @param {Promise<Picture>} promised */
async function copyPicture(promised) {
  const file = promised.then((picture) => pictureFile(picture, "png"));
  file.catch(() => {}); // reported below, once the clipboard has answered
  try {
    await navigator.clipboard.write([new ClipboardItem({ "image/png": file })]);
    return "Image copied.";
  } catch {
    downloadFile(await file);
    return `Downloaded instead: ${isSecureContext ? "copying is not allowed here" : "copying needs HTTPS"}.`;
  }
}

/** Makes the button, and the line that says what it did.
 * @param {() => Picture | Promise<Picture>} find */
export function copyImageButton(find) {
  const button = make("button", { type: "button" }, "Copy image");
  const said = make("span", { class: "qs-said", role: "status" });
  let timer = 0;
  button.onclick = async () => {
    if (button.ariaBusy) return;
    clearTimeout(timer);
    [button.ariaBusy, said.textContent] = ["true", "Copying…"];
    said.textContent = await copyPicture(Promise.resolve(find())).catch(
      (error) => `Not copied. ${error.message}`,
    );
    button.ariaBusy = null;
    timer = setTimeout(() => said.replaceChildren(), SAID_FOR);
  };
  return [button, said];
}
