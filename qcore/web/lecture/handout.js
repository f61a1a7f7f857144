// The ways out of the editor: a live source of slides, a file, a link, an HTML file and a PDF.
import { copyText } from "../stage/clipboard.js";
import { button, make } from "../stage/dom.js";
import { downloadFile } from "../stage/picture.js";
import { toLink, write } from "./draft.js";
import { LiveView } from "./live.js";
import { printLecture } from "./print.js";

/** @typedef {import("./editor.js").Editor} Editor */

/** Loads KaTeX, and Plotly too on a host that forwards no route.
 * @param {import("./page.js").Server} server */
export function loadTools(server) {
  server.tools ??= (async () => {
    const typeset = async () =>
      document.head.append(make("script", {}, await server.call("formulas")));
    if (!customElements.get("qs-math")) await typeset();
    if (window.Plotly || (await window.queuescopeStage?.plotly)) return;
    const loaded = new Promise((resolve) => addEventListener("plotly-loaded", resolve));
    await server.call("plotly");
    await loaded;
  })();
  return server.tools;
}

/** @param {Editor} editor @param {Reading} reading @returns {import("./slide.js").Source} */
export function liveSource({ server }, { shown, live, written }) {
  const { dashboard, reach } = server.data;
  return {
    lecture: shown,
    address: (link) => `${dashboard}/${link}`,
    open: async (index, box) => {
      await loadTools(server);
      return new LiveView(box, /** @type {Live} */ (live[index]), server);
    },
    code: async (index, view) => {
      const alone = write({
        title: written.title,
        introduction: "",
        slides: [written.slides[index]].filter(Boolean),
      });
      const link = view?.link?.() ?? `lectures#lecture=${await toLink(alone)}&slide=1`;
      return { ...(await server.call("code", link)), note: reach };
    },
  };
}

/** Makes the buttons that save the lecture and hand it out. @param {Editor} editor */
export function handOut(editor) {
  const { server } = editor;
  /** @type {(content: string, extension: string, type: string) => void} */
  const save = (content, extension, type) => {
    const name = editor.draft.title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
    const stem = name.slice(0, 60).toLowerCase() || "lecture";
    downloadFile(new File([content], `${stem}.${extension}`, { type }));
  };
  const acts = {
    Save: () => save(editor.text, "md", "text/markdown"),
    "Copy link": async () => {
      const link = `${server.data.dashboard}/lectures#lecture=${await toLink(editor.text)}`;
      const field = make("input", {
        type: "text",
        readonly: "",
        value: link,
        "aria-label": "The link",
      });
      const done = (await copyText(link)) ? "Copied. The link holds" : "Copy this link. It holds";
      editor.say(
        `${done} the whole lecture, as it now stands. ${server.data.reach}`,
        "success",
        field,
      );
    },
    "HTML file": async () => {
      const html = await server.call("export", editor.text);
      save(html, "html", "text/html");
      const size = (html.length / 1e6).toFixed(1);
      editor.say(`Saved, in ${size} MB. It works with no server and no network.`, "success");
    },
    PDF: async () =>
      printLecture(liveSource(editor, await editor.read()), (text) => editor.say(text)),
  };
  return Object.entries(acts).map(([label, act]) => {
    const own = button(label, async () => {
      own.disabled = true;
      await editor.attempt(act);
      own.disabled = false;
    });
    return own;
  });
}
