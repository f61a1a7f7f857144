// Streamlit renders the whole page at every message of a rerun, and the figure comes last. Holding
// React back until a quick rerun has ended saves all those renders but one. Nothing is dropped or
// reordered, so at worst a render comes LONGEST_HOLD late.
const LONGEST_HOLD = 150; // milliseconds, so that a slow rerun still shows its progress
const STOPPED = "74,0"; // the whole message "no script is running"
const GIVING_WAY = "48,2"; // the end of the message "this run has stopped for another"

export default function () {
  if (WebSocket.prototype.send.holds) return;
  const { send } = WebSocket.prototype;
  const { postMessage } = MessagePort.prototype;
  const waiting = [];
  let timer, previous;

  const release = () => {
    clearTimeout(timer);
    timer = undefined;
    for (const port of waiting.splice(0)) postMessage.call(port, null);
  };
  const listen = ({ data }) => {
    const ending = new Uint8Array(data).slice(-2).join();
    if (data.byteLength === 2 && ending === STOPPED && previous !== GIVING_WAY) release();
    previous = ending;
  };
  WebSocket.prototype.send = function (message) {
    this.addEventListener("message", listen);
    timer ??= setTimeout(release, LONGEST_HOLD);
    send.call(this, message);
  };
  WebSocket.prototype.send.holds = true;
  // React wakes itself to render by posting null.
  MessagePort.prototype.postMessage = function (...message) {
    if (timer && message[0] === null) waiting.push(this);
    else postMessage.apply(this, message);
  };
}
