// Asks the server for one view at a time. A websocket costs both ends less than HTTP does, so it is
// used while it is open. Whatever goes wrong with it, the question is asked again over HTTP.
import { gunzip } from "./gunzip.js";

const SOCKET_WITHIN = 3000; // milliseconds
const HTTP_WITHIN = 30_000;
const REOPEN_AFTER = 5000;

export class Channel {
  opened = 0;
  /** @type {Promise<unknown>} */
  last = Promise.resolve();

  /** @param {string} route @param {string} ticket */
  constructor(route, ticket) {
    this.route = route;
    this.ticket = ticket;
    this.open();
  }

  open() {
    this.opened = performance.now();
    try {
      this.socket = new WebSocket(`${this.route.replace(/^http/, "ws")}?visitor=${this.ticket}`);
      this.socket.binaryType = "arraybuffer";
    } catch {} // the host's policy forbids it
  }

  close() {
    this.socket?.close();
  }

  /** Gives the `status`, and the `body` if it is from our server. @param {string} query */
  ask(query) {
    const { socket, opened } = this;
    if (socket?.readyState === WebSocket.OPEN)
      return this.overSocket(socket, query).catch(() => this.overHttp(query));
    const closed = socket && socket.readyState > WebSocket.OPEN;
    if (closed && performance.now() > opened + REOPEN_AFTER) this.open();
    return this.overHttp(query);
  }

  /** The same, for a channel that several views share. @param {string} query */
  inTurn(query) {
    const asked = this.last.then(() => this.ask(query));
    this.last = asked.catch(() => {});
    return asked;
  }

  /** @param {WebSocket} socket @param {string} query */
  async overSocket(socket, query) {
    let timer;
    try {
      const { data } = await new Promise((resolve, reject) => {
        [socket.onmessage, socket.onclose] = [resolve, reject];
        timer = setTimeout(reject, SOCKET_WITHIN);
        socket.send(query);
      });
      const status = Number(new TextDecoder().decode(data.slice(0, 3)));
      return { status, body: JSON.parse(await gunzip(new Uint8Array(data, 3))) };
    } catch (error) {
      socket.close(); // a late answer would pass for that of the next question
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** @param {string} query */
  async overHttp(query) {
    const response = await fetch(`${this.route}?${query}`, {
      cache: "no-store",
      headers: { "X-Visitor": this.ticket },
      signal: AbortSignal.timeout(HTTP_WITHIN),
    });
    const ours = response.headers.get("Content-Type") === "application/json";
    return { status: response.status, body: ours ? await response.json() : undefined };
  }
}
