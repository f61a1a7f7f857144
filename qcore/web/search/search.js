// The dashboard's search, and its links between pages.
import { openPage } from "../stage/dom.js";
import { SearchBox } from "./box.js";

/** @param {Component<{index?: string}>} component */
export default function ({ data, setTriggerValue }) {
  window.queuescopeSearch ??= start();
  window.queuescopeSearch.ask = () => setTriggerValue("wanted", true);
  if (data.index) window.queuescopeSearch.take(JSON.parse(data.index));
}

function start() {
  const search = { ask() {}, take: (/** @type {SearchIndex} */ index) => box.take(index) };
  const box = new SearchBox(() => search.ask(), go);
  document.querySelector(".stApp")?.prepend(box.element);
  document.addEventListener("click", (event) => {
    const link = event.target instanceof Element && event.target.closest("a[data-page]");
    if (!(link instanceof HTMLAnchorElement) || event.ctrlKey || event.metaKey || event.shiftKey)
      return;
    event.preventDefault();
    go(link.href);
  });
  return search;
}

/** @param {string} href */
function go(href) {
  const [address, anchor] = href.split("#");
  const before = location.pathname === new URL(address, location.href).pathname ? null : heading();
  openPage(address);
  if (anchor !== "formulas") return;
  let tries = 0;
  const timer = setInterval(() => {
    const opener = document.querySelector(".st-key-formulas summary");
    const idle = document.querySelector(".stApp[data-test-script-state=notRunning]");
    const ready = opener instanceof HTMLElement && idle && heading() !== before;
    if (ready || ++tries > 100) clearInterval(timer);
    if (!ready) return;
    if (!opener.closest("details")?.open) opener.click();
    setTimeout(() => opener.scrollIntoView({ block: "center" }), 500); // once it has unfolded
  }, 200);
}

function heading() {
  return document.querySelector("h1")?.textContent;
}
