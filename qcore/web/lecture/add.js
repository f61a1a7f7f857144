// Adds a slide to the lecture in progress, and says so.
import { make, openPage } from "../stage/dom.js";
import { emptyLecture, excess, keep, kept, NO_STORAGE, writeSlide } from "./draft.js";

const SAID_FOR = 7000; // milliseconds

/** @param {Component<{id: string, refusal?: string, slide: Written, address: string, limits: Limits}>} _ */
export default function ({ data }) {
  if (document.body.dataset.added === data.id) return; // Streamlit may mount it again
  document.body.dataset.added = data.id;
  document.querySelector(".qs-toast")?.remove();
  const toast = document.body.appendChild(make("p", { class: "qs-toast", role: "status" }));
  toast.style.colorScheme = getComputedStyle(document.querySelector(".stApp") ?? toast).colorScheme;
  setTimeout(() => toast.remove(), data.refusal ? 2 * SAID_FOR : SAID_FOR);
  if (data.refusal) return toast.append(`Not added. ${data.refusal}`);
  const text = `${(kept() || emptyLecture()).trimEnd()}\n\n${writeSlide(data.slide)}`;
  const count = text.replace(/^(```|~~~).*?^\1/gms, "").match(/^ {0,3}##(?!#)/gm)?.length ?? 0;
  const fault = excess(text, count, data.limits) || (keep(text) ? "" : NO_STORAGE);
  if (fault) return toast.append(`Not added. ${fault}`);
  const link = make("a", { href: data.address }, "Open the lecture");
  link.onclick = (event) => {
    event.preventDefault();
    toast.remove();
    openPage(data.address);
  };
  toast.append(`Added as slide ${count}. `, link);
}
