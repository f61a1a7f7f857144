// Tells the server the class of screen and the theme, whenever they differ from its guess.
import { find } from "./stage/dom.js";

let jumps = 0;
let timer = 0;
/** @type {boolean | undefined} */
let presented;
let focusOn = "";

/** @param {KeyboardEvent} event */
function leaveOnEscape({ key }) {
  const covered = find("[role=listbox]:not(#qs-hits), [data-testid=stPopoverBody]"); // Esc closes that first
  if (key === "Escape" && !covered) find(".st-key-leave button")?.click();
}

/** @typedef {{size: string, dark: boolean, height: number}} Seen */
/** @param {Component<Seen & {presenting: boolean, jumps: number, page: string, query: string}>} _ */
export default function ({ data, setStateValue }) {
  if (data.jumps > jumps) document.querySelector("[data-testid=stMain]")?.scrollTo({ top: 0 });
  jumps = data.jumps;
  addEventListener("keydown", leaveOnEscape, true);
  // The button that was pressed is gone, so the focus goes to the one that undoes it.
  if (presented === !data.presenting) focusOn = data.presenting ? "leave" : "present";
  presented = data.presenting;
  let known = /** @type {Seen} */ (data);
  let query = data.query;
  const look = () => {
    if (query && location.pathname.endsWith(`/${data.page}`)) {
      const kept = [...new URLSearchParams(location.search)];
      const bare = kept.every(([name]) => name.startsWith("embed")); // Streamlit's own parameters
      const whole = new URLSearchParams([...new URLSearchParams(query), ...kept]);
      if (bare) history.replaceState({}, "", `?${whole}`);
      query = "";
    }
    const app = document.querySelector(".stApp");
    if (!app) return;
    const next = focusOn && find(`.st-key-${focusOn} button`);
    if (next) {
      if (document.activeElement === document.body) next.focus({ preventScroll: true });
      focusOn = "";
    }
    const width = window.innerWidth;
    const roomy = width >= 1700 && window.innerHeight >= 900 ? "desktop" : "laptop";
    const size = width <= 640 ? "phone" : width < 1240 ? "tablet" : roomy;
    const dark = getComputedStyle(app).colorScheme === "dark";
    const height =
      Math.floor((window.innerHeight - (find(".st-key-asked")?.offsetHeight ?? 0)) / 25) * 25;
    const newHeight = data.presenting && height !== known.height;
    if (size !== known.size || dark !== known.dark || newHeight) {
      known = { size, dark, height };
      setStateValue("seen", known);
    }
  };
  look();
  clearInterval(timer);
  timer = setInterval(look, 400);
  const own = timer;
  return () => clearInterval(own);
}
