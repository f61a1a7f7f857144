// One slide, which fills its parent: on a projector, in the editor, or on a page of the PDF.
import { find, findAll, make } from "../stage/dom.js";

// Pixels: the width for which the server lays a figure out, and the most to which it is stretched.
const [NARROWEST, WIDEST] = [700, 1040];
const SMALLEST = 0.42; // of the size that would fill the width. What is longer still scrolls.

/** @typedef {{ready?: Promise<unknown>, link?(): string, remove(): void}} SlideView
 * @typedef {object} Source Where a lecture's figures come from.
 * @property {Shown} lecture
 * @property {(index: number, box: HTMLElement) => Promise<SlideView>} open
 * @property {(link: string) => string} address Where a link to a page leads, if anywhere.
 * @property {(index: number, view?: SlideView) => Promise<Code>} code
 * @typedef {{address?: string, picture?: string | null, note?: string}} Code */

/** Makes an element from HTML that the server wrote and escaped.
 * @param {"h1" | "h2" | "div" | "span"} tag @param {string} kind @param {string} html */
export function written(tag, kind, html) {
  return Object.assign(make(tag, { class: kind }), { innerHTML: html });
}

export class Slide {
  tallest = 0;
  size = "";
  observer = new ResizeObserver(() => this.fitSoon());

  /** `index` −1 is the title slide. @param {Source} source @param {number} index */
  constructor(source, index) {
    const { title, introduction, slides } = source.lecture;
    const about = slides[index] ?? { title, caption: introduction, question: null, faults: [] };
    this.asks = about.question !== null;
    this.box = make("div", { class: "qs-figure" });
    this.body = make(
      "div",
      { class: "qs-body" },
      written(index < 0 ? "h1" : "h2", "qs-title", about.title),
      written("div", "qs-question", about.question ?? ""),
      ...(about.view ? [this.box] : []),
      ...about.faults.map((fault) => make("div", { class: "qs-warning-item" }, fault)),
      written("div", "qs-caption", about.caption),
    );
    this.element = make("section", { class: "qs-slide" }, this.body);
    const kinds = { cover: index < 0, words: !about.view, early: about.early };
    for (const [kind, is] of Object.entries(kinds))
      this.element.classList.toggle(`qs-${kind}`, Boolean(is));
    this.element.classList.toggle("qs-silent", !about.sentence);
    for (const link of findAll("a[href]", this.body)) {
      const href = `${link.getAttribute("href")}`;
      const address = /^[a-z]+:/i.test(href) ? href : source.address(href);
      if (address) Object.assign(link, { href: address, target: "_blank", rel: "noreferrer" });
      else link.replaceWith(...link.childNodes);
    }
    this.observer.observe(this.element);
    this.ready = about.view ? this.open(source, index) : Promise.resolve();
  }

  /** @param {Source} source @param {number} index */
  async open(source, index) {
    this.view = await source.open(index, this.box);
    if (this.removed) return this.view.remove();
    for (const part of findAll(".qs-view, .qs-content", this.box)) this.observer.observe(part);
    await this.view.ready;
  }

  /** Holds the answer back, or shows it. @param {boolean} asking */
  ask(asking) {
    this.asking = this.asks && asking;
    this.element.classList.toggle("qs-asking", this.asking);
    this.fit();
  }

  toggleSentence() {
    this.element.classList.toggle("qs-silent");
    this.tallest = 0;
    this.fit();
  }

  fitSoon() {
    this.request ||= requestAnimationFrame(() => this.fit());
  }

  fit() {
    this.request = 0;
    const { body, element } = this;
    const size = `${element.clientWidth} ${element.clientHeight} ${this.asking}`;
    if (size !== this.size || !this.view) {
      this.size = size;
      for (let scale = 1; scale > 0.4; scale -= 0.05) {
        element.style.setProperty("--text", `${scale}`);
        if (body.scrollHeight <= body.clientHeight + 1) break;
      }
    }
    if (this.view) this.fitFigure();
  }

  // Enlarges the figure to its place. It keeps its size when its sentence loses a line in a drag.
  fitFigure() {
    const [view, content] = [find(".qs-view", this.box), find(".qs-content", this.box)];
    if (!content || !view.clientWidth) return;
    const full = view.clientWidth / NARROWEST;
    const holds =
      this.box.contains(document.activeElement) || find("[data-playing=true]", this.box);
    const heightAt = (/** @type {number} */ width) => {
      content.style.width = `${Math.floor(width)}px`;
      return Math.max(content.offsetHeight, holds ? this.tallest : 0, 1);
    };
    // A wider figure has a shorter sentence, so take the largest size at which both fit.
    let scale = full;
    let width = NARROWEST;
    while (scale * heightAt(width) > view.clientHeight && scale > SMALLEST * full) {
      scale *= 0.98;
      width = Math.min(view.clientWidth / scale, WIDEST);
    }
    this.tallest = heightAt(width);
    const left = (view.clientWidth - scale * width) / 2;
    content.style.transform = `translateX(${left}px) scale(${scale})`;
    view.classList.toggle("qs-long", scale * this.tallest > view.clientHeight);
  }

  remove() {
    this.removed = true;
    cancelAnimationFrame(this.request ?? 0);
    this.observer.disconnect();
    this.view?.remove();
    this.element.remove();
  }
}
