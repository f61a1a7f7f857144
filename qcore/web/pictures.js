// Share's buttons for one figure as a picture.
import { make } from "./stage/dom.js";
import { copyImageButton, downloadFile, fileOf, pictureFile } from "./stage/picture.js";

/** @typedef {{serial: number, content?: string, refusal?: string}} Pdf */
/** @typedef {Component<{picture: string, index: number, pdf?: Pdf}>} Pictures */
/** What each row of buttons does with new data. @type {WeakMap<Element, (now: Pictures) => void>} */
const rows = new WeakMap();

/** @param {Pictures} component */
export default function (component) {
  const { parentElement, data } = component;
  if (parentElement.querySelector(".qs-buttons")) return rows.get(parentElement)?.(component);
  let [newest, serial, name] = [component, 0, ""];
  const picture = () => {
    const whole = JSON.parse(newest.data.picture);
    return window.queuescopeStage?.plot?.(newest.data.index)?.zoomed(whole) ?? whole;
  };
  const [copy, said] = copyImageButton(picture);
  const savers = ["png", "svg", "pdf"].map((format) => {
    const button = make("button", { type: "button" }, format.toUpperCase());
    button.onclick = async () => {
      const file = await pictureFile(picture(), format);
      if (format !== "pdf") return downloadFile(file);
      [serial, name, said.textContent] = [Date.now(), file.name, "Making the PDF…"];
      newest.setTriggerValue("svg", { serial, text: await file.text() });
    };
    return button;
  });
  rows.set(parentElement, (now) => {
    const { pdf } = now.data;
    newest = now;
    if (pdf?.serial !== serial) return;
    [serial, said.textContent] = [0, pdf.refusal ?? ""];
    if (pdf.content) downloadFile(fileOf(pdf.content, name, "application/pdf"));
  });
  parentElement.append(make("div", { class: "qs-buttons" }, copy, ...savers, said));
  // On a phone the panel takes the foot of the screen, so the figure moves to the top.
  if (!data.index && matchMedia("(max-width: 640px)").matches) {
    document.querySelector(".qs-plot")?.scrollIntoView({ block: "start" });
  }
}
