// Stopwatches that dragging.py puts into a page.
const frame = () => new Promise(requestAnimationFrame);
const painted = () => new Promise((resolve) => setTimeout(() => resolve(performance.now())));
const GIVE_UP = 3000; // milliseconds after the release

// Resolves with the time of the first paint, after the release or before, at which `right()` holds.
async function whenRight(right) {
  let [released, since] = [Infinity, null];
  const note = ({ timeStamp }) => {
    released = timeStamp;
  };
  addEventListener("pointerup", note, { once: true, capture: true });
  while (performance.now() < released + GIVE_UP && !(since && released < Infinity)) {
    await frame();
    since = right() ? (since ?? (await painted())) : null;
  }
  return { released, since };
}

window.stopwatch = {
  // Plotly gets faster over its first draws. Otherwise whichever side is timed last would gain.
  async warmUp() {
    const graph = document.querySelector(".js-plotly-plot");
    for (let draws = 0; graph && draws < 60; draws++) {
      window.Plotly.react(graph, structuredClone(graph.data), structuredClone(graph.layout));
      await frame();
    }
  },

  // Changes some other number a little, so that no value of the slider `key` has been seen.
  async changeAnother(key) {
    const { follower } = window.queuescopeStage;
    const inputs = ".qs-slider input[type=range], .st-key-controls .stTextInput input";
    const other = [...document.querySelectorAll(inputs)]
      .filter((input) => input.checkVisibility() && input.id !== `qs-slider-${key}`)
      .filter((input) => /\d$/.test(input.value))
      .sort((a, b) => (b.type === "range") - (a.type === "range"))[0];
    if (!other) return false;
    const rest = () => JSON.stringify([follower.state.base, { ...follower.state.values, [key]: 0 }]);
    const before = rest();
    if (other.type === "range") {
      // One step up, one down, two up, and so on, which stays near the page's first view.
      this.began ??= other.value;
      this.seen ??= new Set([other.value]);
      for (let turn = 0; this.seen.has(other.value); turn++) {
        if (turn > 100) throw new Error(`${other.id} has too few values for the sweeps.`);
        other.value = this.began;
        other.stepUp(turn % 2 ? -(turn + 1) / 2 : turn / 2 + 1);
      }
      this.seen.add(other.value);
      other.dispatchEvent(new Event("input"));
    } else {
      const next = (last) => (other.value.includes(",") ? +last + 1 : +(last * 1.002).toFixed(6));
      other.focus();
      other.select();
      document.execCommand("insertText", false, other.value.replace(/[\d.]+$/, next));
      await frame();
      other.blur();
    }
    while (rest() === before) await frame();
    await new Promise((resolve) => setTimeout(resolve, 400));
  },

  // The bare page: from the release until other data is painted.
  async afterRelease() {
    const print = () => document.querySelector(".js-plotly-plot")?._fullData?.[0].y[1];
    const before = print();
    const { released, since } = await whenRight(() => print() && print() !== before);
    return since && since - released;
  },

  // Our page: from the thumb's last move until the view for its value is painted.
  async afterStop(key) {
    const { follower } = window.queuescopeStage;
    const done = new AbortController();
    let stopped;
    const note = ({ timeStamp }) => {
      stopped = timeStamp;
    };
    addEventListener("input", note, { capture: true, signal: done.signal });
    const right = () => stopped && follower.shown.values[key] === follower.wanted().values[key];
    const { since } = await whenRight(right);
    done.abort();
    const drawn = follower.shown.parts?.flat().some((item) => item.figure); // not a refusal
    return since > stopped && drawn ? since - stopped : null;
  },

  // Notes the figures of each frame, until `rates` is called.
  async record() {
    const { react } = window.Plotly;
    const frames = [];
    let calls = new Map();
    window.Plotly.react = (graph, data, layout, config) => {
      calls.set(graph, [data, JSON.stringify(layout), config]);
      return react(graph, data, layout, config);
    };
    this.recorded = { react, frames };
    while (window.Plotly.react !== react) {
      await frame();
      if (calls.size) frames.push({ time: performance.now(), calls });
      calls = new Map();
    }
  },

  // How many figures followed the first, the milliseconds that they took, and those that
  // Plotly.react alone takes for the same figures. The thumb is still held: letting go at a value
  // with no answer would take the graph off the page, and leave Plotly nothing to paint.
  async rates() {
    const { react, frames } = this.recorded;
    window.Plotly.react = react;
    await window.result;
    const copies = frames.map(({ calls }) =>
      [...calls].map(([graph, [data, layout, config]]) => {
        return [graph, ...structuredClone([data, JSON.parse(layout), config])];
      }),
    );
    const times = [];
    for (const copy of copies) {
      for (const call of copy) react(...call);
      await frame();
      times.push(performance.now());
    }
    return [frames.length - 1, frames.at(-1).time - frames[0].time, times.at(-1) - times[0]];
  },
};
