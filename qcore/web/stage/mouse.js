/** Moves a range input's thumb with the mouse, until `signal` ends the drag. The browser would do
 * the same, but it lays the page out at every move to find the track, and the figure has to wait.
 * @param {HTMLInputElement} range @param {PointerEvent} press @param {AbortSignal} signal */
export function dragByMouse(range, press, signal) {
  press.preventDefault();
  range.addEventListener("mousedown", (event) => event.preventDefault(), { signal });
  range.focus({ preventScroll: true, focusVisible: false });
  range.setPointerCapture(press.pointerId);
  const style = getComputedStyle(range);
  const thumb = parseFloat(style.getPropertyValue("--thumb")) * parseFloat(style.fontSize);
  const { left, width } = range.getBoundingClientRect();
  const [start, length] = [left + thumb / 2, width - thumb];
  const [low, span] = [Number(range.min), Number(range.max) - Number(range.min)];
  const move = (/** @type {PointerEvent} */ event) => {
    if (event.pointerId !== press.pointerId || !event.buttons) return;
    event.stopPropagation(); // Streamlit looks at every event that reaches it
    const before = range.value;
    range.value = `${low + (span * (event.clientX - start)) / length}`;
    if (range.value !== before) range.dispatchEvent(new Event("input"));
  };
  window.addEventListener("pointermove", move, { capture: true, signal });
  // A press on the thumb itself leaves the value as it is.
  const centre = start + (length * (range.valueAsNumber - low)) / span;
  if (Math.abs(press.clientX - centre) > thumb / 2) move(press);
}
