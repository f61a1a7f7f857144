// The lecture in progress, which the browser keeps as Markdown. qcore/lectures/reading.py reads it.
import { decode } from "../offline/unpack.js";

export const KEY = "queuescope.lecture";
export const NO_STORAGE =
  "This browser keeps nothing for this site, so save the lecture as a file.";
const HEAD = "<!-- queuescope lecture 1 -->";
const LONGEST_LINK = 400_000; // characters, since a short text can unpack to a very long one

export function kept() {
  try {
    return localStorage.getItem(KEY) ?? "";
  } catch {
    return "";
  }
}

/** Says whether the browser has kept it. @param {string} text */
export function keep(text) {
  try {
    localStorage.setItem(KEY, text);
    return true;
  } catch {
    return false;
  }
}

/** Writes the file. A part that has not been edited keeps its `source`, as it was typed.
 * @param {Draft} draft */
export function write({ source, title, introduction, slides }) {
  const head = source ?? paragraphs(HEAD, `# ${oneLine(title)}`, guarded(introduction));
  const parts = [head, ...slides.map((slide) => slide.source ?? writeSlide(slide))];
  return `${parts
    .map((part) => part.trimEnd())
    .join("\n\n")
    .trimStart()}\n`;
}

/** @param {Written} slide */
export function writeSlide({ title, question, caption, link, early, sentence }) {
  const address = link.replace(/[ ()]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  const figure = link && `[figure](${address}${sentence ? "" : ' "no sentence"'})`;
  const asked = question === null ? [] : [guarded(question), ". . ."];
  const body = early ? [figure, ...asked] : [...asked, figure];
  return paragraphs(`## ${oneLine(title)}`, ...body, guarded(caption));
}

export const emptyLecture = () => write({ title: "My lecture", introduction: "", slides: [] });

/** Says why a text is too much for a lecture, if it is.
 * @param {string} text @param {number} slides @param {Limits} limits */
export function excess(text, slides, limits) {
  if (slides > limits.slides) return `A lecture holds ${limits.slides} slides. Start another.`;
  const most = limits.characters.toLocaleString("en");
  return text.length > limits.characters ? `A lecture holds ${most} characters. Split it.` : "";
}

/** Packs a lecture for the part of a link after #, which no server sees. @param {string} text */
export async function toLink(text) {
  const stream = new Blob([text]).stream().pipeThrough(new CompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} packed @param {Limits} limits */
export async function fromLink(packed, limits) {
  try {
    const base64 = packed.slice(0, LONGEST_LINK).replaceAll("-", "+").replaceAll("_", "/");
    return await decode(base64, limits.characters);
  } catch {
    throw new Error("This link is cut short or damaged. Ask for it again, or for the file.");
  }
}

/** Decodes a file as editors save it: UTF-8, UTF-16 with its mark, or else Windows-1252.
 * @param {File} file @param {Limits} limits */
export async function fromFile(file, limits) {
  const bytes = new Uint8Array(await file.slice(0, 4 * limits.characters + 8).arrayBuffer());
  const wide = { "255,254": "utf-16le", "254,255": "utf-16be" }[`${bytes.slice(0, 2)}`];
  try {
    return new TextDecoder(wide ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** @param {string[]} texts */
const paragraphs = (...texts) => `${texts.filter(Boolean).join("\n\n")}\n`;
const oneLine = (/** @type {string} */ text) => text.replace(/\s+/g, " ").trim();

/** Escapes lines that would start a slide or a pause, and closes a block of code left open.
 * @param {string} text */
function guarded(text) {
  let fence = "";
  const lines = text.split("\n").map((line) => {
    const mark = line.match(/^\s*(```|~~~)[^`]*$/)?.[1];
    if (mark && (!fence || mark === fence)) fence = fence ? "" : mark;
    return fence ? line : line.replace(/^\s*(?=##(?!#)|\.\s?\.\s?\.\s*$)/, "\\");
  });
  return [...lines, fence].join("\n").trimEnd();
}
