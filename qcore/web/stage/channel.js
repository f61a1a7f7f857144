// Asks the server for one view at a time. A websocket costs both ends less than HTTP does, so it is
// used while it is open. Whatever goes wrong with it, the question is asked again over HTTP.
const SOCKET_WITHIN = 3000; // milliseconds
const HTTP_WITHIN = 30_000;
const REOPEN_AFTER = 5000;

export class Channel {
  constructor(route, ticket) {
    [this.route, this.ticket] = [route, ticket];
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

  // The `status`, and the `body` unless something other than our server has answered.
  ask(query) {
    const state = this.socket?.readyState;
    if (state === WebSocket.OPEN) return this.overSocket(query).catch(() => this.overHttp(query));
    if (state > WebSocket.OPEN && performance.now() > this.opened + REOPEN_AFTER) this.open();
    return this.overHttp(query);
  }

  async overSocket(query) {
    const { socket } = this;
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

// Reading through a Response would be shorter, but lets the browser draw a frame in between.
async function gunzip(bytes) {
  const packed = new ReadableStream({
    start(controller) {
      controller.enqueue(bytes);
      controller.close();
    },
  });
  const reader = packed.pipeThrough(new DecompressionStream("gzip")).getReader();
  const decoder = new TextDecoder();
  for (let text = ""; ; ) {
    const { done, value } = await reader.read();
    if (done) return text;
    text += decoder.decode(value, { stream: true });
  }
}
