// A figure as a picture for a slide, drawn by the page's own Plotly, so nothing more is installed.
// A picture is {figure, name}: the figure as the server lays it out for a slide, and a file name.
import { make } from "./dom.js";

const SLIDE_SHAPE = 16 / 9;
const SAID_FOR = 5000; // milliseconds

async function pictureFile({ figure, name }, format) {
  const { height } = figure.layout;
  const size = { width: height * SLIDE_SHAPE, height, scale: format === "png" ? 2 : 1 };
  const data = await window.Plotly.toImage(figure, { format, imageDataOnly: true, ...size });
  const bytes = format === "png" ? Uint8Array.from(atob(data), (c) => c.charCodeAt(0)) : data;
  const type = format === "png" ? "image/png" : "image/svg+xml";
  return new File([bytes], `${name}.${format}`, { type });
}

function downloadFile(file) {
  const href = URL.createObjectURL(file);
  make("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export async function savePicture(picture, format) {
  downloadFile(await pictureFile(picture, format));
}

// Returns what happened, in words. Safari allows a write only during the click itself, so the
// clipboard is handed the promise of a file before anything is awaited.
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

// The button, and the line that says what it did. `find()` gives a picture or its promise.
export function copyImageButton(find) {
  const button = make("button", { type: "button" }, "Copy image");
  const said = make("span", { class: "qs-said", role: "status" });
  let timer;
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
