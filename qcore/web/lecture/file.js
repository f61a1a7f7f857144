// Starts a lecture that needs no server: the page of qcore/export/lecture.py.
import { Player } from "../offline/player.js";
import { decode, unpack } from "../offline/unpack.js";
import { find, make } from "../stage/dom.js";
import { Deck } from "./deck.js";

/** `site` lists the pages of a static site, and `back` is its list of lectures.
 * @type {Shown & {dashboard?: string, codes?: Dict<object>, site?: string[], back?: string}} */
const lecture = JSON.parse(find("#lecture").textContent);
const { dashboard, codes, site, back } = lecture;

/** @param {string} link */
function address(link) {
  const page = link.split("?")[0];
  if (site) return site.includes(page) ? `${page}.html` : "";
  return dashboard ? `${dashboard}/${link}` : "";
}

async function start() {
  const plotly = find("#packed-plotly");
  if (plotly) document.head.append(make("script", {}, await decode(plotly.textContent)));
  const note = location.protocol.startsWith("http")
    ? `This slide is at ${location.href.split("#")[0]}`
    : "This slide has no address that a phone could open. Pass the file on instead.";
  /** @type {import("./slide.js").Source} */
  const source = {
    lecture,
    address,
    open: async (index, box) => new Player(box, await unpack(find(`#frames-${index}`).textContent)),
    code: async (index) => codes?.[index] ?? { note },
  };
  find("body > p").remove();
  new Deck(source, back ? () => location.assign(back) : undefined);
}

start();
