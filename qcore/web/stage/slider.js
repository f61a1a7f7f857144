// One slider: a native range input, a field to type its value into, and a Play button.
import { assign, make } from "./dom.js";
import { dragByMouse } from "./mouse.js";
import { readings } from "./typed.js";

const KEY_PAUSE = 350; // milliseconds without an arrow key, after which the slider is at rest
const SPEEDS = [0.25, 0.5, 1, 2, 4];

export class Slider {
  value = NaN;
  /** @type {boolean | undefined} */
  playing;

  /** `listener.move` is called at every change, and `listener.rest` after the last.
   * A slider that is `about.strict` can take no value between its marks.
   * @param {SliderSpec} about @param {Pick<import("./follower.js").Follower, "move" | "rest">} listener */
  constructor(about, listener) {
    this.about = about;
    this.listener = listener;
    const { key, label, help, low, high, marks, step } = about;
    const id = `qs-slider-${key}${about.copy ?? ""}`;
    const track = marks ? { min: 0, max: marks.length - 1 } : { min: low, max: high, step };
    this.range = make("input", { type: "range", id, ...track });
    this.field = make("input", {
      type: "text",
      role: "spinbutton",
      autocomplete: "off",
      "aria-label": `Type ${label}`,
    });
    this.button = make("button", { type: "button", class: "qs-play" });
    this.fault = make("p", { class: "qs-fault", role: "alert" });
    this.speed = make(
      "select",
      { "aria-label": `Speed of ${label}` },
      ...SPEEDS.map((speed) => new Option(`${speed}× speed`, `${speed}`, false, speed === 1)),
    );
    this.name = make("div", { class: "qs-name" }, make("label", { for: id }, label));
    if (help) {
      const note = make("span", { id: `${id}-help`, role: "tooltip" }, help);
      this.name.append(make("span", { class: "qs-help", tabindex: 0 }, "?", note));
      this.range.setAttribute("aria-describedby", note.id);
    }
    // Were they flex or grid items themselves, each move would have the whole page laid out again.
    const [range, field] = [this.range, this.field].map((input) => make("div", {}, input));
    const row = make("div", { class: "qs-track" }, this.button, range);
    row.append(...(about.speeds ? [this.speed] : []));
    this.element = make("div", { class: "qs-slider" }, this.name, field, row, this.fault);
    this.markPlaying(false);
    this.listen();
  }

  listen() {
    const { range, field } = this;
    const stepped = () => {
      this.markPlaying(false);
      this.moveTo(this.valueOnTrack());
      if (!this.held) this.restSoon();
    };
    range.oninput = stepped;
    range.onpointerdown = (press) => {
      this.held = true;
      const done = new AbortController();
      const release = () => {
        done.abort();
        this.held = false;
        this.rest();
      };
      // A browser may cancel the pointer while the finger still drags, so touches end it too.
      for (const end of ["pointerup", "touchend", "touchcancel", "blur"]) {
        window.addEventListener(end, release, { signal: done.signal });
      }
      if (press.pointerType === "mouse" && !press.button) dragByMouse(range, press, done.signal);
    };
    range.onblur = () => this.held || this.playing || this.rest();
    field.oninput = () => {
      this.typing = true;
    };
    field.onchange = () => this.takeTyped();
    field.onblur = () => this.typing && this.takeTyped();
    field.onkeydown = (event) => {
      const by = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!by) return;
      event.preventDefault();
      range.stepUp(by);
      stepped();
    };
    this.button.onclick = () => (this.playing ? this.rest() : this.play());
  }

  /** Shows a value without telling the listener. @param {number} value */
  show(value) {
    if (value === this.value && (this.typing || this.fault.textContent)) return;
    this.value = value;
    const { marks, low, high } = this.about;
    const place = marks ? marks.indexOf(this.nearestMark(value)) : value;
    this.range.value = `${place}`;
    assign(this.range, "aria-valuetext", value);
    assign(this.field, "aria-valuenow", value);
    const share = marks ? place / (marks.length - 1) : (value - low) / (high - low);
    this.range.style.setProperty("--filled", `${share}`);
    this.field.value = `${Number(value.toPrecision(7))}`;
    this.typing = false;
    this.complain("");
  }

  /** @param {number} value */
  nearestMark(value) {
    const { marks = [value] } = this.about;
    const distances = marks.map((mark) => Math.abs(mark - value));
    return marks[distances.indexOf(Math.min(...distances))];
  }

  valueOnTrack() {
    return this.about.marks?.[this.range.valueAsNumber] ?? this.range.valueAsNumber;
  }

  /** @param {number} value */
  moveTo(value) {
    this.typing = false;
    this.complain("");
    if (value === this.value) return this.show(value);
    this.moved = true;
    this.show(value);
    this.listener.move(this.about.key, value, this.playing);
  }

  restSoon() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.rest(), KEY_PAUSE);
  }

  rest() {
    clearTimeout(this.timer);
    this.markPlaying(false);
    if (!this.moved) return;
    this.moved = false;
    this.listener.rest();
  }

  takeTyped() {
    const { low, high, whole, strict } = this.about;
    const [value, other] = readings(this.field.value, this.about.unit);
    const still = `The figure still shows ${this.value}.`;
    if (other !== undefined && !whole)
      return this.complain(`Is that ${value} or ${other}? Type the one you mean. ${still}`);
    if (value >= low && value <= high && (!whole || Number.isInteger(value))) {
      this.markPlaying(false);
      this.moveTo(strict ? this.nearestMark(value) : value);
      if (this.value !== value) {
        this.field.value = `${this.value}`;
        this.complain(`${value} was not computed. The nearest value is ${this.value}.`);
      }
      return this.rest();
    }
    const [from, to] = [low, high].map((end) =>
      end.toLocaleString("en", { maximumFractionDigits: 9 }),
    );
    const kind = whole ? "a whole number" : "a number";
    this.complain(`Type ${kind} from ${from} to ${to}. ${still}`);
  }

  /** @param {string} text */
  complain(text) {
    if (text === this.fault.textContent) return;
    this.fault.textContent = text;
    assign(this.field, "aria-invalid", Boolean(text));
  }

  // Runs to the end of the track, from its start if the thumb is at the end already.
  play() {
    const { range, about } = this;
    const [first, last] = [Number(range.min), Number(range.max)];
    let place = range.valueAsNumber >= last - 0.01 * (last - first) ? first : range.valueAsNumber;
    let before = 0;
    const advance = (/** @type {number} */ now) => {
      const seconds = Math.min(now - (before || now), 250) / 1000;
      before = now;
      place += ((last - first) * seconds * Number(this.speed.value)) / about.seconds;
      range.value = `${place}`;
      this.moveTo(this.valueOnTrack());
      if (place >= last || !range.isConnected) this.rest();
      else this.frame = requestAnimationFrame(advance);
    };
    this.markPlaying(true);
    this.frame = requestAnimationFrame(advance);
  }

  /** @param {boolean} playing */
  markPlaying(playing) {
    if (playing === this.playing) return;
    cancelAnimationFrame(this.frame ?? 0);
    this.playing = playing;
    this.button.dataset.playing = `${playing}`;
    this.button.setAttribute("aria-label", `${playing ? "Pause" : "Play"} ${this.about.label}`);
    this.button.title = playing ? "Pause" : "Play";
  }
}

/** Makes the menu from which a phone chooses its one slider. */
export const makeChooser = () =>
  make("select", { class: "qs-chooser", "aria-label": "Which slider to show" });

/** Makes that menu's options. @type {(sliders: SliderSpec[]) => HTMLOptionElement[]} */
export const choices = (sliders) =>
  sliders.map(({ key, label }, i) => new Option(`${label} (${i + 1} of ${sliders.length})`, key));
