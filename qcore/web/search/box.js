// The search field and its list of hits. "/" goes to it, and Enter opens the marked hit.
import { make } from "../stage/dom.js";
import { ranker } from "./rank.js";

const MOST = 9;

export class SearchBox {
  /** @type {SearchEntry[]} */
  hits = [];
  /** @type {ReturnType<typeof ranker> | undefined} */
  rank;
  marked = 0;
  entered = false; // whether Enter was pressed before the index had come
  list = make("div", { role: "listbox", id: "qs-hits", "aria-label": "Search results" });
  field = make("input", {
    type: "search",
    role: "combobox",
    placeholder: "Search  /",
    autocomplete: "off",
    spellcheck: "false",
    "aria-label": "Search",
    "aria-controls": "qs-hits",
    "aria-keyshortcuts": "/",
  });
  element = make("div", { class: "qs-search", role: "search" }, this.field, this.list);

  /** `ask` is called when the index is needed, and must lead to `take`.
   * @param {() => void} ask @param {(href: string) => void} go */
  constructor(ask, go) {
    const { field } = this;
    this.go = go;
    field.onfocus = () => {
      if (!this.rank) ask();
      field.select();
      this.update();
    };
    field.oninput = () => this.update();
    field.onblur = () => field.setAttribute("aria-expanded", "false");
    field.onkeydown = (event) => {
      const step = { ArrowDown: 1, ArrowUp: this.hits.length - 1 }[event.key];
      if (step !== undefined) this.mark((this.marked + step) % this.hits.length);
      else if (event.key === "Enter") this.open(this.marked);
      else if (event.key === "Escape") field.blur();
      else return;
      event.preventDefault();
    };
    this.list.onmousedown = (event) => event.preventDefault(); // the field keeps the focus
    document.addEventListener("keydown", (event) => {
      const { target, key, ctrlKey, metaKey } = event;
      const typing =
        "input:not([type=range], [type=radio], [type=checkbox]), textarea, select, canvas";
      if (key !== "/" || ctrlKey || metaKey || !field.offsetParent) return;
      if (target instanceof HTMLElement && (target.closest(typing) || target.isContentEditable))
        return;
      event.preventDefault();
      field.focus();
    });
  }

  /** @param {SearchIndex} index */
  take(index) {
    this.rank ??= ranker(index);
    const { entered } = this;
    if (document.activeElement === this.field) this.update();
    if (entered) this.open(0);
  }

  update() {
    const query = this.field.value.trim();
    this.entered = false;
    this.hits = this.rank?.(query).slice(0, MOST) ?? [];
    const rows = this.hits.map(({ title, kind, page }, place) => {
      const where = make("small", {}, kind === "Page" ? kind : `${kind} · ${page}`);
      const row = make("div", { role: "option", id: `qs-hit-${place}` }, title, where);
      row.onclick = () => this.open(place);
      return row;
    });
    const none = this.rank
      ? `Nothing matches “${query}”. Try a model, a topic or an author.`
      : "Searching…";
    this.list.replaceChildren(...(rows.length ? rows : [make("p", { role: "status" }, none)]));
    this.field.setAttribute("aria-expanded", `${Boolean(query)}`);
    this.mark(0);
  }

  /** @param {number} place */
  mark(place) {
    this.marked = place || 0;
    for (const [i, row] of [...this.list.children].entries())
      if (this.hits.length) row.setAttribute("aria-selected", `${i === this.marked}`);
    this.list.children[this.marked]?.scrollIntoView({ block: "nearest" });
    this.field.setAttribute("aria-activedescendant", this.hits.length ? `qs-hit-${place}` : "");
  }

  /** @param {number} place */
  open(place) {
    this.entered = !this.rank;
    const hit = this.hits[place];
    if (!hit) return;
    this.field.value = "";
    this.field.blur();
    this.go(hit.href);
  }
}
