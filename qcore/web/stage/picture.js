// A figure as a picture, drawn by the page's own Plotly, so nothing more is installed.
import { make } from "./dom.js";

const SLIDE_SHAPE = 16 / 9;
const PRINT_SCALE = 600 / 96; // dots to a pixel
const SAID_FOR = 5000; // milliseconds

/** For "pdf" this is the SVG from which the server makes it.
 * @param {Picture} picture @param {string} format */
export async function pictureFile({ figure, name, paper }, format) {
  const { height, width = height * SLIDE_SHAPE } = figure.layout;
  const png = format === "png";
  const options = { format: png ? "png" : "svg", scale: png ? (paper ? PRINT_SCALE : 2) : 1 };
  const data = await window.Plotly.toImage(figure, {
    ...options,
    width,
    height,
    imageDataOnly: true,
  });
  if (png) return fileOf(data, `${name}.png`, "image/png");
  // A printed figure has a size in points. The converter to PDF takes bare numbers for points.
  const points = (/** @type {number} */ pixels) =>
    `${0.75 * pixels}${format === "pdf" ? "" : "pt"}`;
  const size = `width="${points(width)}" height="${points(height)}"`;
  const text = paper ? data.replace(/width="[\d.]+" height="[\d.]+"/, size) : data;
  return new File([text], `${name}.${format}`, { type: "image/svg+xml" });
}

/** @param {string} base64 @param {string} name @param {string} type */
export function fileOf(base64, name, type) {
  return new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name, { type });
}

/** @param {File} file */
export function downloadFile(file) {
  const href = URL.createObjectURL(file);
  make("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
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
