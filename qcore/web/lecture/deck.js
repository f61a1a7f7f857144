// Presents a lecture over the whole window, and takes a clicker's keys.
import { button, findAll, make } from "../stage/dom.js";
import { printLecture } from "./print.js";
import { Slide, written } from "./slide.js";

const FORWARD = ["PageDown", "ArrowRight", "ArrowDown", " "];
const BACK = ["PageUp", "ArrowLeft", "ArrowUp"];
const NEAR = 2; // slides on either side that keep their sliders' values and their figures

/** Reads or writes one value in the part of the address after #.
 * @param {string} name @param {string | null} [value] */
export function inAddress(name, value) {
  const parts = new URLSearchParams(location.hash.slice(1));
  if (value === undefined) return parts.get(name);
  if (value === null) parts.delete(name);
  else parts.set(name, value);
  history.replaceState(
    history.state,
    "",
    location.href.split("#")[0] + `#${parts}`.replace(/^#$/, ""),
  );
  return value;
}

export class Deck {
  /** @type {Map<number, Slide>} */
  slides = new Map();
  stage = make("div", { class: "qs-slides" });
  count = make("span", { class: "qs-count", role: "status" });
  note = make("span", { class: "qs-running" });
  cover = make("div", { class: "qs-over", hidden: "" });
  listening = new AbortController();
  index = 0;

  /** `leave` is called with the last slide shown. Without it, there is nowhere to go.
   * @param {import("./slide.js").Source} source @param {(index: number) => void} [leave] */
  constructor(source, leave) {
    this.source = source;
    this.leave = leave;
    this.first = source.lecture.introduction || !source.lecture.slides.length ? -1 : 0;
    this.last = source.lecture.slides.length - 1;
    /** @type {[string, string, () => unknown][]} */
    this.tools = [
      ["Overview", "o", () => this.overview()],
      ["Sentence", "s", () => this.slide.toggleSentence()],
      ["QR code", "q", () => this.showCode()],
      ["Full screen", "f", () => this.fullScreen(!document.fullscreenElement)],
      ["PDF", "p", () => printLecture(source, (text) => this.say(text))],
    ];
    const bar = make(
      "nav",
      { class: "qs-bar", "aria-label": "Presenting" },
      this.note,
      ...this.tools.map(([label, key, act]) => button(label, act, `Key: ${key.toUpperCase()}`)),
      ...(leave ? [button("Leave", () => this.close(), "Key: Esc")] : []),
      button("‹", () => this.step(-1), "Previous"),
      this.count,
      button("›", () => this.step(1), "Next"),
    );
    this.element = make("div", { class: "qs-deck", tabindex: -1 }, this.stage, this.cover, bar);
    this.behind = findAll("body > :not([inert])");
    for (const other of this.behind) other.inert = true;
    document.body.append(this.element);
    this.say("");
    this.listen();
    const asked = Number.parseInt(inAddress("slide") ?? "", 10);
    this.go(Number.isNaN(asked) ? this.first : asked - 1, true);
  }

  get slide() {
    return /** @type {Slide} */ (this.slides.get(this.index));
  }

  listen() {
    const { signal } = this.listening;
    addEventListener("keydown", (event) => this.pressed(event), { signal, capture: true });
    // What the mouse has touched gives the keys back, so that a clicker's arrows go on stepping.
    const release = () => document.activeElement?.matches(".qs-slider :is([type=text], select)");
    const refocus = () => setTimeout(() => release() || this.element.focus());
    addEventListener("pointerup", refocus, { signal });
    // In full screen the browser keeps Esc to itself.
    const changed = () => {
      if (document.fullscreenElement || !this.wantsFull) return;
      this.wantsFull = false;
      this.escape();
    };
    document.addEventListener("fullscreenchange", changed, { signal });
  }

  /** @param {KeyboardEvent} event */
  pressed(event) {
    const { key, shiftKey } = event;
    const target = /** @type {Element} */ (event.target);
    const command = event.ctrlKey || event.metaKey;
    const owned = target.matches?.(key === " " ? "input, select, button" : "input, select");
    const typing = owned && !(target.matches("[type=range]") && key.length === 1);
    if (event.altKey || (command && key !== "p") || (typing && !/^(Page|Escape)/.test(key))) return;
    const tool = this.tools.find(([, own]) => own === key.toLowerCase());
    if (tool) tool[2]();
    else if (FORWARD.includes(key)) this.step(shiftKey && key === " " ? -1 : 1);
    else if (BACK.includes(key)) this.step(-1);
    else if (key === "Home" || key === "End") this.go(key === "End" ? this.last : this.first, true);
    else if (key === "b" || key === ".") this.over("blank");
    else if (key === "Escape") this.escape();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  escape() {
    if (this.cover.hidden) this.close();
    else this.over("");
  }

  /** @param {number} by */
  step(by) {
    const { slide, index } = this;
    if (!this.cover.hidden) this.over("");
    else if (slide.asks && slide.asking === by > 0) slide.ask(by < 0);
    else if (index + by >= this.first && index + by <= this.last) this.go(index + by, by > 0);
    this.element.focus();
  }

  /** @param {number} wanted @param {boolean} asking */
  go(wanted, asking) {
    const index = Math.max(this.first, Math.min(wanted, this.last));
    this.index = index;
    this.over("");
    this.prepare(index).ask(asking);
    for (const [place, slide] of this.slides) {
      slide.element.inert = place !== index;
      if (Math.abs(place - index) > NEAR && this.slides.delete(place)) slide.remove();
    }
    this.count.textContent = `${index + 1} / ${this.last + 1}`;
    inAddress("slide", `${index + 1}`);
    this.slide.ready.then(() => {
      if (this.index === index && index < this.last && this.element.isConnected)
        this.prepare(index + 1);
    });
  }

  /** Makes a slide out of sight, at its full size. @param {number} index */
  prepare(index) {
    let slide = this.slides.get(index);
    if (!slide) {
      slide = new Slide(this.source, index);
      slide.element.inert = true;
      this.slides.set(index, slide);
      this.stage.append(slide.element);
    }
    return slide;
  }

  /** Covers the slide, or uncovers it if that is how it is covered.
   * @param {string} kind @param {(Node | string)[]} content */
  over(kind, ...content) {
    const { cover } = this;
    cover.hidden = !kind || (!cover.hidden && cover.dataset.kind === kind);
    cover.dataset.kind = kind;
    cover.replaceChildren(...content);
    this.stage.inert = !cover.hidden;
    this.element.focus();
  }

  overview() {
    const cards = this.source.lecture.slides.map(({ title, view }, index) => {
      const card = button(`${index + 1}`, () => this.go(index, true));
      card.append(written("span", "qs-name", title), make("small", {}, view));
      card.ariaCurrent = `${index === this.index}`;
      return card;
    });
    this.over("overview", ...cards);
    cards[this.index]?.scrollIntoView({ block: "nearest" });
  }

  async showCode() {
    const box = make("figure", {}, "Making the code…");
    this.over("code", box);
    if (this.cover.hidden) return;
    const { address, picture, note } = await this.source
      .code(this.index, this.slide.view)
      .catch((error) => ({ note: error.message, address: "", picture: "" }));
    const image = picture ? [make("img", { src: picture, alt: `QR code of ${address}` })] : [];
    const long = address && !picture ? "This slide’s link is too long for a QR code." : "";
    box.replaceChildren(...image, make("figcaption", {}, long || note || ""));
  }

  /** @param {boolean} on */
  fullScreen(on) {
    this.wantsFull = on;
    if (on)
      document.documentElement.requestFullscreen?.().catch(() => {}); // a frame may forbid it
    else if (document.fullscreenElement) document.exitFullscreen();
  }

  /** Puts a message, or else the lecture's title, at the foot. @param {string} text */
  say(text) {
    this.note.replaceChildren(text || written("span", "", this.source.lecture.title));
  }

  close() {
    if (!this.leave) return;
    this.listening.abort();
    this.fullScreen(false);
    for (const slide of this.slides.values()) slide.remove();
    for (const other of this.behind) other.inert = false;
    this.element.remove();
    inAddress("slide", null);
    this.leave(this.index);
  }
}
