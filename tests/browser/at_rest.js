// Runs before each page's own scripts, and defines the conditions for which the tests wait.
{
  const RERUN = 11; // the field of Streamlit's BackMsg
  const [STARTED, FINISHED] = [4, 6]; // fields of its ForwardMsg
  const INTERRUPTED = 2; // a value of FINISHED
  let run = "none"; // then "asked", "running" and "done"
  let messages = 0;

  // The fields of a protocol buffer: for each number, its value or its length.
  const fields = (buffer) => {
    const [bytes, found] = [new Uint8Array(buffer), {}];
    let at = 0;
    const varint = () => {
      const byte = bytes[at++];
      return byte & 128 ? (byte & 127) + 128 * varint() : byte;
    };
    while (at < bytes.length) {
      const [tag, value] = [varint(), varint()];
      found[tag >> 3] = value;
      if ((tag & 7) === 2) at += value;
    }
    return found;
  };

  const receive = ({ data }) => {
    const message = fields(data);
    messages++;
    if (STARTED in message) run = "running";
    if (FINISHED in message && message[FINISHED] !== INTERRUPTED && run === "running") run = "done";
  };

  // The page shows nothing between asking for a rerun and its start, so watch the websocket. By
  // this event, Playwright has put its own WebSocket in place, if a test routes them.
  const watchSockets = () => {
    const { send } = WebSocket.prototype;
    WebSocket.prototype.send = function (data) {
      if (this.url.endsWith("/_stcore/stream") && RERUN in fields(data)) {
        this.addEventListener("message", receive);
        run = "asked";
        messages++;
      }
      return send.call(this, data);
    };
  };
  document.addEventListener("readystatechange", watchSockets, { once: true });

  const one = (selector) => document.querySelector(selector);
  const all = (selector) => [...document.querySelectorAll(selector)];

  // What the page is still busy with, if anything.
  window.busyWith = () => {
    if (run !== "done" || one(".stApp")?.dataset.testScriptState !== "notRunning")
      return `run: ${run}`;
    if (one("[data-testid=stException]")) return ""; // the test fails on it at once
    if (one("[data-testid=stSkeleton]") || document.fonts.status !== "loaded") return "loading";
    if (!one(".st-key-stage")) return one("h1") ? "" : "the heading";
    const { follower, contents, dock } = window.queuescopeStage ?? {};
    if (!dock?.isConnected || !one(".qs-content")) return "the stage";
    if (follower.pending.size || follower.awaited) return "moves";
    if (follower.shown?.base !== follower.state.base || one(".qs-content[aria-busy]"))
      return "the view";
    // A change of size or theme brings another figure.
    const screen = new URLSearchParams(follower.state.base).get("screen");
    const dark = getComputedStyle(one(".stApp")).colorScheme === "dark";
    if (screen.startsWith("phone") !== innerWidth <= 640 || screen.includes("dark") !== dark)
      return "the screen";
    const plots = contents.flatMap(({ plots }) => plots);
    const drawn = ({ graph, element, stale }) =>
      !stale && Math.abs(graph.layout.width - element.clientWidth) <= 1;
    if (!plots.filter(({ element }) => element.clientWidth).every(drawn)) return "a figure";
    return all(".qs-plot").every((plot) => plot.querySelector(".main-svg")) ? "" : "Plotly";
  };

  // True once the page has been at rest from one idle moment of the browser to the next, with no
  // message between. React and Streamlit queue their work, and it has all run by then.
  let [restingSince, rested, looking] = [-1, -1, false];
  window.atRest = () => {
    if (looking) return false;
    if (rested === messages && !window.busyWith()) {
      restingSince = rested = -1;
      return true;
    }
    looking = true;
    requestIdleCallback(() => {
      const now = window.busyWith() ? -1 : messages;
      [rested, restingSince, looking] = [now === restingSince ? now : -1, now, false];
    });
    return false;
  };
}
