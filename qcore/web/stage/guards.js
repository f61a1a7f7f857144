// What Streamlit's own buttons and panels lack.
import { find, findAll } from "./dom.js";

const TAKES = ".stDownloadButton button, .stLinkButton a, .qs-buttons button";
const LONGEST_HOLD = 60_000; // milliseconds

/** A download or a copy must match the screen. So while a typed or dragged value is on its way to
 * the server, a click on one waits until the page has been drawn for that value.
 * @param {import("./stage.js").Stage} stage */
export function holdDownloads(stage) {
  const { follower } = stage;
  let typed = false;
  let passing = false;
  const running = () => find(".stApp").dataset.testScriptState !== "notRunning";
  addEventListener("input", ({ target }) => {
    typed ||= target instanceof Element && Boolean(target.closest(".stTextInput, .stTextArea"));
  });
  const clicked = async (/** @type {MouseEvent} */ event) => {
    const pressed = event.target instanceof Element && event.target.closest(TAKES);
    if (!pressed || passing || !stage.isOpen() || !(typed || follower.awaited || running())) return;
    event.preventDefault();
    event.stopPropagation();
    typed = false;
    const giveUp = performance.now() + LONGEST_HOLD;
    const pause = () => new Promise((resolve) => setTimeout(resolve, 50));
    await pause(); // the field sends its value as it loses the focus
    follower.rest(); // messages keep their order, so the answer to this one comes after that value
    do await pause();
    while ((follower.awaited || running()) && performance.now() < giveUp);
    await pause();
    const same = (/** @type {Element} */ other) =>
      other === pressed || (!pressed.isConnected && other.textContent === pressed.textContent);
    passing = true;
    if (!follower.awaited) findAll(TAKES).find(same)?.click();
    passing = false;
  };
  addEventListener("click", clicked, true);
}

/** Keeps Tab inside an open panel, such as Share, which covers the controls behind it. */
export function keepFocusInPanels() {
  const pressed = (/** @type {KeyboardEvent} */ event) => {
    const panel = event.key === "Tab" && find("[data-testid=stPopoverBody]:has(.st-key-sharing)");
    if (!panel) return;
    const stops = findAll("a[href], button, input, summary, [tabindex]", panel).filter(
      (stop) => stop.tabIndex >= 0 && !stop.matches(":disabled") && stop.getClientRects().length,
    );
    const [first, last] = event.shiftKey ? [stops.at(-1), stops[0]] : [stops[0], stops.at(-1)];
    const { activeElement } = document;
    if (panel.contains(activeElement) && activeElement !== last && activeElement !== panel) return;
    event.preventDefault();
    event.stopPropagation();
    first?.focus();
  };
  addEventListener("keydown", pressed, true);
}
