// A lecture on paper or as a PDF, a slide to a page, by the browser's own printing.
import { make } from "../stage/dom.js";
import { Slide } from "./slide.js";

const frame = () => new Promise((resolve) => setTimeout(resolve, 50));
let clear = () => {};

/** @param {import("./slide.js").Source} source @param {(text: string) => void} say */
export async function printLecture(source, say) {
  clear();
  const { introduction, slides: about, title } = source.lecture;
  const pages = document.body.appendChild(make("div", { class: "qs-pages" }));
  pages.append(make("style", {}, "@page { size: 1280px 720px; margin: 0; }"));
  /** @type {Slide[]} */
  const slides = [];
  const ownTitle = document.title;
  clear = () => {
    for (const slide of slides) slide.remove();
    pages.remove();
    document.title = ownTitle;
    clear = () => {};
  };
  for (let index = introduction ? -1 : 0; index < about.length; index++) {
    say(`Drawing slide ${Math.max(index, 0) + 1} of ${about.length}…`);
    const slide = new Slide(source, index);
    const number = make("span", { class: "qs-folio" }, index < 0 ? "" : `${index + 1}`);
    pages.append(make("div", { class: "qs-page" }, slide.element, number));
    slides.push(slide);
    await slide.ready;
    slide.fit();
    await frame();
  }
  await document.fonts.ready;
  for (const slide of slides) slide.fit();
  await frame();
  await frame();
  say("");
  document.title = Object.assign(make("p"), { innerHTML: title }).textContent || ownTitle; // names the PDF
  addEventListener("afterprint", () => clear(), { once: true });
  print();
}
