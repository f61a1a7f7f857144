// Lists a lecture's slides, with the chosen one drawn beside its form.
// The lecture is the visitor's own, or a guest, from a link or the course, until they take it over.
import { button, findAll, make } from "../stage/dom.js";
import { Deck, inAddress } from "./deck.js";
import {
  emptyLecture,
  excess,
  fromFile,
  fromLink,
  KEY,
  keep,
  kept,
  NO_STORAGE,
  write,
} from "./draft.js";
import { fieldsOf } from "./fields.js";
import { handOut, liveSource, loadTools } from "./handout.js";
import { Slide } from "./slide.js";

const TYPING_PAUSE = 500; // milliseconds
const MOST_UNDONE = 200;

export class Editor {
  /** @type {Draft} */
  draft = { title: "", introduction: "", slides: [] };
  /** What the server made of the text `readText`. @type {Reading | undefined} */
  reading;
  /** Earlier states of the visitor's lecture. @type {{text: string, chosen: number}[]} */
  history = [];
  text = "";
  readText = "";
  drawn = "";
  /** @type {Element | null | undefined} */
  typedIn;
  guest = false;
  chosen = 0; // −1 is the lecture's title
  message = make("div", { class: "qs-message", role: "alert" });
  banner = make("div", { class: "qs-note-item", hidden: "" });
  list = make("ol", { class: "qs-list", "aria-label": "Slides" });
  screen = make("div", { class: "qs-preview" });
  form = make("fieldset", { class: "qs-form" });
  listening = new AbortController();

  /** @param {import("./page.js").Server} server */
  constructor(server) {
    this.server = server;
    const file = make("input", { type: "file", accept: ".md,.markdown,.txt", hidden: "" });
    file.onchange = () =>
      this.attempt(async () => {
        const [chosen] = file.files ?? [];
        const text = chosen && (await fromFile(chosen, server.data.limits));
        file.value = "";
        if (chosen) await this.adopt(text);
      });
    const course = make("select", { "aria-label": "Open a lecture of the course" });
    const weeks = Object.entries(server.data.course).map(([key, title]) => new Option(title, key));
    course.append(new Option("A course to start from…", ""), ...weeks);
    course.onchange = () => {
      this.visit(`?course=${course.value}`);
      course.value = "";
    };
    this.undoer = button("Undo", () => this.undo());
    this.presenter = button("Present", () => this.attempt(() => this.present()));
    this.presenter.className = "qs-primary";
    const tools = make(
      "div",
      { class: "qs-tools" },
      this.presenter,
      ...handOut(this),
      make("span", { class: "qs-gap" }),
      this.undoer,
      button("New", () => this.attempt(() => this.adopt(emptyLecture()))),
      button("Open a file", () => file.click()),
      course,
      file,
    );
    this.adders = make(
      "div",
      { class: "qs-tools", hidden: "" }, // until the kept lecture is read, which an edit would replace
      button("Add text", () => this.add("A new slide", null)),
      button("Add a question", () => this.add("A question", "")),
    );
    const left = make("div", {}, this.list, this.adders);
    const panes = make("div", { class: "qs-panes" }, left, this.screen, this.form);
    this.element = make("div", { class: "qs-editor" }, tools, this.message, this.banner, panes);
    // Another tab may add a slide.
    const elsewhere = (/** @type {StorageEvent} */ { key }) =>
      key === KEY && !this.guest && !this.deck && this.attempt(() => this.load(kept()));
    const { signal } = this.listening;
    addEventListener("storage", elsewhere, { signal });
    addEventListener("hashchange", () => inAddress("lecture") && this.start(), { signal });
  }

  /** Opens the lecture that the address names, or else the visitor's own.
   * @param {import("./page.js").Changed | null} [changed] */
  start(changed) {
    return this.attempt(async () => {
      const packed = inAddress("lecture");
      const week = new URLSearchParams(location.search).get("course");
      try {
        const text = packed
          ? await fromLink(packed, this.server.data.limits)
          : week && (await this.server.call("course", week));
        if (week && !text) throw new Error(`The course has no lecture “${week}”.`);
        await this.load(text || kept(), Boolean(text), text ? 0 : Infinity);
      } catch (error) {
        await this.load(kept(), false);
        throw error;
      }
      if (changed) this.takeChange(changed);
      if (inAddress("slide") && !this.deck) await this.present(true);
    });
  }

  /** @param {string} query */
  visit(query) {
    history.replaceState(history.state, "", location.pathname + query);
    return this.start();
  }

  /** Reports a refusal above the slides. @param {() => unknown} work */
  async attempt(work) {
    this.say("");
    try {
      await work();
    } catch (error) {
      this.say(/** @type {Error} */ (error).message, "warning");
    }
  }

  /** @param {string} text @param {string} kind @param {Node[]} more */
  say(text, kind = "note", ...more) {
    const box = make("div", { class: `qs-${kind}-item` }, text, ...more);
    this.message.replaceChildren(...(text ? [box] : []));
  }

  /** @param {string} given */
  async load(given, guest = this.guest, chosen = this.chosen) {
    const text = given || emptyLecture();
    /** @type {Reading} */
    const reading = await this.server.call("read", text);
    [this.reading, this.text, this.readText, this.guest] = [reading, text, text, guest];
    this.draft = structuredClone(reading.written);
    this.choose(chosen);
  }

  /** Makes a text the visitor's own lecture, after asking if that would replace slides.
   * @param {string} text */
  async adopt(text) {
    /** @type {Reading[]} */
    const [theirs, own] = [
      await this.server.call("read", text),
      await this.server.call("read", kept()),
    ];
    const [coming, count] = [theirs.written.slides, own.written.slides.length];
    if (!coming.length && text !== emptyLecture())
      throw new Error("This file has no slides. Start each with a line like ## Title.");
    const take = async (/** @type {string} */ taken, /** @type {number} */ slides) => {
      const fault = excess(taken, slides, this.server.data.limits);
      if (fault) throw new Error(fault);
      this.history.push({ text: kept(), chosen: 0 });
      history.replaceState(history.state, "", location.pathname);
      const isKept = keep(taken);
      await this.load(taken, false, 0);
      if (!isKept) throw new Error(NO_STORAGE);
    };
    if ((!count && !own.written.introduction) || text === kept()) return take(text, coming.length);
    const joined = write({ ...own.written, slides: [...own.written.slides, ...coming] });
    const choices = [
      button("Replace it", () => this.attempt(() => take(text, coming.length))),
      button("Add these slides to it", () =>
        this.attempt(() => take(joined, count + coming.length)),
      ),
      button("Cancel", () => this.say("")),
    ].filter((_, place) => coming.length || place !== 1);
    const slides = `${count} ${count === 1 ? "slide" : "slides"}`;
    this.say(`Your own lecture, “${own.written.title}”, has ${slides}. `, "warning", ...choices);
    choices.at(-1)?.focus();
  }

  /** @param {import("./page.js").Changed} changed */
  takeChange({ number, link, to }) {
    const { slides } = this.draft;
    const index =
      slides[number - 1]?.link === link
        ? number - 1
        : slides.findIndex((slide) => slide.link === link);
    if (index < 0) return this.add(`Slide ${number}`, null, to); // it was removed meanwhile
    Object.assign(slides[index], { link: to, source: undefined });
    this.save();
    this.choose(index);
  }

  /** Keeps the draft as it now stands. Typing in one place is undone as one step.
   * @param {Element | null} [typedIn] */
  save(typedIn) {
    const text = write(this.draft);
    const fault = excess(text, this.draft.slides.length, this.server.data.limits);
    if (fault) return this.say(`Not kept. ${fault}`, "warning");
    if (!typedIn || typedIn !== this.typedIn)
      this.history = [...this.history, { text: this.text, chosen: this.chosen }].slice(
        -MOST_UNDONE,
      );
    [this.text, this.typedIn] = [text, typedIn];
    this.say(keep(text) ? "" : NO_STORAGE, "warning");
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.read().then(() => this.show()), typedIn ? TYPING_PAUSE : 0);
    this.showList();
  }

  /** Gives the server's reading of the text as it now stands. */
  async read() {
    while (this.readText !== this.text) {
      const { text } = this;
      this.reading = await this.server.call("read", text);
      this.readText = text;
    }
    return /** @type {Reading} */ (this.reading);
  }

  undo() {
    const before = this.history.pop();
    if (!before) return;
    this.typedIn = undefined;
    keep(before.text);
    this.attempt(() => this.load(before.text, false, before.chosen));
  }

  /** @param {string} title @param {string | null} question */
  add(title, question, link = "") {
    const { slides } = this.draft;
    if (slides.length >= this.server.data.limits.slides)
      return this.say(excess("", slides.length + 1, this.server.data.limits), "warning");
    slides.splice(this.chosen + 1, 0, {
      title,
      question,
      caption: "",
      link,
      early: false,
      sentence: true,
    });
    this.save();
    this.choose(this.chosen + 1);
    this.form.querySelector("input")?.select();
  }

  /** Moves a slide, or with no place to go removes it. @param {number} from @param {number} [to] */
  move(from, to) {
    const { slides } = this.draft;
    const moved = slides.splice(from, 1);
    if (to !== undefined) slides.splice(to, 0, ...moved);
    this.save();
    this.choose(to ?? from);
    const row = this.list.children[this.chosen + 1];
    const same = to === undefined ? "Remove" : to < from ? "Move up" : "Move down";
    (findAll(`[title="${same}"]:enabled`, row)[0] ?? findAll("button", row)[0]).focus();
  }

  /** @param {number} index */
  choose(index) {
    const { draft, guest } = this;
    this.chosen = Math.min(index, draft.slides.length - 1);
    const part = draft.slides[this.chosen] ?? draft;
    const changed = () => {
      part.source = undefined;
      this.save(document.activeElement);
    };
    this.form.disabled = this.adders.hidden = guest;
    this.form.replaceChildren(...fieldsOf(part, changed));
    if ("link" in part && part.link) {
      const change = () =>
        this.attempt(() => this.server.call("change", this.chosen + 1, part.link));
      this.form.append(button("Change the view", change));
    }
    this.banner.hidden = !guest;
    this.banner.replaceChildren(
      "You can present this lecture and hand it out as it is. ",
      button("Make it mine, to change it", () => this.attempt(() => this.adopt(this.text))),
      button("Back to my own lecture", () => this.visit("")),
    );
    this.show();
  }

  show() {
    this.showList();
    if (this.readText !== this.text || !this.reading || this.listening.signal.aborted) return;
    const { shown, live } = this.reading;
    const drawn = JSON.stringify(
      this.chosen < 0 ? shown : [shown.slides[this.chosen], live[this.chosen]],
    );
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    this.preview?.remove();
    loadTools(this.server);
    this.preview = new Slide(liveSource(this, this.reading), this.chosen);
    const how = "Open any page, set it as you want it, and press “Add to lecture”.";
    const hint = make("p", { class: "qs-hint" }, `This lecture has no slides yet. ${how}`);
    this.screen.replaceChildren(
      shown.slides.length || shown.introduction ? this.preview.element : hint,
    );
  }

  showList() {
    const { draft, guest } = this;
    const current = this.readText === this.text ? this.reading?.shown.slides : undefined;
    const focused = findAll("button", this.list).indexOf(
      /** @type {HTMLElement} */ (document.activeElement),
    );
    const rows = [draft, ...draft.slides].map(({ title }, place) => {
      const index = place - 1;
      const { view = "", faults = [] } = current?.[index] ?? {};
      const name = button("", () => this.choose(index));
      const under = place
        ? faults[0] || view || (draft.slides[index].link ? "…" : "Text")
        : "Title";
      name.append(
        make("b", {}, place ? `${place}. ${title}` : title || "Untitled"),
        make("small", {}, under),
      );
      const row = make("li", { "aria-current": index === this.chosen }, name);
      row.classList.toggle("qs-faulty", faults.length > 0);
      if (place && !guest) this.makeMovable(row, index);
      return row;
    });
    this.list.replaceChildren(...rows);
    findAll("button", this.list)[focused]?.focus();
    this.undoer.disabled = guest || !this.history.length;
    this.presenter.disabled = !draft.slides.length;
  }

  /** @param {HTMLElement} row @param {number} index */
  makeMovable(row, index) {
    const up = button("↑", () => this.move(index, index - 1), "Move up");
    const down = button("↓", () => this.move(index, index + 1), "Move down");
    [up.disabled, down.disabled] = [!index, index === this.draft.slides.length - 1];
    row.append(
      up,
      down,
      button("✕", () => this.move(index), "Remove"),
    );
    row.draggable = true;
    row.ondragstart = () => (this.dragged = index);
    row.ondragend = () => (this.dragged = undefined);
    row.ondragover = (event) => this.dragged === undefined || event.preventDefault();
    row.ondrop = () => this.dragged !== undefined && this.move(this.dragged, index);
  }

  /** @param {boolean} again after a reload, when a browser allows no full screen */
  async present(again = false) {
    const source = liveSource(this, await this.read());
    if (!again) inAddress("slide", null);
    this.deck = new Deck(source, (index) => {
      this.deck = undefined;
      if (!this.element.isConnected) return;
      this.presenter.focus();
      if (this.guest || !kept() || kept() === this.text) this.choose(index);
      else this.attempt(() => this.load(kept(), false, index));
    });
    if (!again) this.deck.fullScreen(true);
  }

  remove() {
    this.listening.abort();
    clearTimeout(this.timer);
    this.deck?.close();
    this.preview?.remove();
  }
}
