// The form for one slide, or for the lecture's title and introduction.
import { make } from "../stage/dom.js";

const FLOWS = {
  none: "Show everything at once",
  first: "Ask first, then show the rest",
  early: "Ask beside the figure, then show the caption",
};

/** Makes the fields of `part`, which they change in place before they call `changed`.
 * @param {Written | Draft} part @param {() => void} changed */
export function fieldsOf(part, changed) {
  /** @type {(label: string, key: string, rows?: number, hint?: string) => HTMLLabelElement} */
  const text = (label, key, rows = 0, hint = "") => {
    const field = rows ? make("textarea", { rows }) : make("input", { type: "text" });
    field.value = Reflect.get(part, key) ?? "";
    field.placeholder = hint;
    field.oninput = () => Reflect.set(part, key, field.value) && changed();
    return make("label", {}, label, field);
  };
  const markdown = "Markdown, with $\\rho$ for LaTeX";
  if ("slides" in part)
    return [
      text("Title of the lecture", "title"),
      text(
        "Introduction",
        "introduction",
        3,
        "If there is one, the lecture opens on a title slide",
      ),
    ];
  const question = text("Question", "question", 2, markdown);
  const now = part.question === null ? "none" : part.early && part.link ? "early" : "first";
  const flows = Object.entries(FLOWS).filter(([key]) => part.link || key !== "early");
  const flow = make(
    "select",
    {},
    ...flows.map(([k, label]) => new Option(label, k, false, k === now)),
  );
  question.hidden = now === "none";
  flow.onchange = () => {
    question.hidden = flow.value === "none";
    part.question = question.hidden ? null : (question.querySelector("textarea")?.value ?? "");
    part.early = flow.value === "early";
    changed();
  };
  const sentence = make("input", { type: "checkbox", ...(part.sentence && { checked: "" }) });
  sentence.onchange = () => {
    part.sentence = sentence.checked;
    changed();
  };
  const figure = [
    make("label", { class: "qs-check" }, sentence, "Show the view’s own sentence"),
    text("Link to the view", "link"),
  ];
  return [
    text("Title", "title"),
    make("label", {}, "Steps", flow),
    question,
    text(part.link ? "Caption" : "Text", "caption", 4, markdown),
    ...(part.link ? figure : []),
  ];
}
