// The page of lectures: the editor, and its calls to qcore/ui/lectures.py.
import { Editor } from "./editor.js";

/** @typedef {{number: number, link: string, to: string, id: string}} Changed
 * @typedef {Record<"answer" | "dashboard" | "reach" | "route" | "ticket", string> &
 *   {changed: Changed | null, course: Dict<string>, limits: Limits}} Data
 * @typedef {{id: string, name: string, given: unknown[], settle(answer: Shape): void}} Call */

// Streamlit keeps a component's state through a lost connection, so a call is sent again only to a
// server that has restarted.
export class Server {
  /** @type {Call[]} */
  calls = [];
  /** Kept here, since a call is lost when the visitor leaves the page. @type {Promise<unknown> | undefined} */
  tools;

  /** @param {Component<Data>} component */
  constructor({ data, setStateValue }) {
    this.data = data;
    this.tell = setStateValue;
  }

  /** @param {Component<Data>} component */
  hear({ data, setStateValue }) {
    const restarted = data.ticket !== this.data.ticket;
    [this.data, this.tell] = [data, setStateValue];
    if (restarted && this.calls.length) this.send();
    const answer = JSON.parse(data.answer);
    if (!answer || answer.id !== this.calls[0]?.id) return;
    const answered = this.calls.shift();
    this.send(); // with no call left, the server forgets the answer
    answered?.settle(answer);
  }

  /** @param {string} name @param {unknown[]} given @returns {Promise<any>} */
  call(name, ...given) {
    return new Promise((resolve, reject) => {
      const settle = (/** @type {Shape} */ { result, refusal }) =>
        refusal ? reject(new Error(refusal)) : resolve(result);
      if (this.calls.push({ id: `${Math.random()}`, name, given, settle }) === 1) this.send();
    });
  }

  send() {
    const [call] = this.calls;
    this.tell(
      "call",
      call ? { id: call.id, name: call.name, given: call.given, to: this.data.ticket } : null,
    );
  }
}

/** @type {Editor | undefined} */
let editor;

/** @param {Component<Data>} component */
export default function (component) {
  const { parentElement, data } = component;
  if (editor?.element.parentElement === parentElement) editor.server.hear(component);
  else {
    editor?.remove();
    editor = new Editor(new Server(component));
    parentElement.replaceChildren(editor.element);
    editor.start(data.changed);
  }
  const own = editor;
  return () => setTimeout(() => own.element.isConnected || own.remove());
}
