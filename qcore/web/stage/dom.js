/** Makes an element. Text among its children stays text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Dict<unknown>} attributes @param {(Node | string)[]} children */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) assign(element, name, value);
  element.append(...children);
  return element;
}

/** Makes a button. A `hint` is its tooltip, and the name of one that shows a single sign.
 * @param {string} label @param {() => unknown} act */
export function button(label, act, hint = "") {
  const element = make("button", { type: "button", ...(hint && { title: hint }) }, label);
  if (hint && label.length === 1) element.setAttribute("aria-label", hint);
  element.onclick = () => act();
  return element;
}

/** Runs a script, and gives its element once it has loaded or failed. @param {string} src */
export async function loadScript(src) {
  const script = document.head.appendChild(make("script", { src }));
  await new Promise((resolve) => (script.onload = script.onerror = resolve));
  return script;
}

/** @type {(selector: string, within?: ParentNode) => HTMLElement[]} */
export const findAll = (selector, within = document) =>
  Array.from(within.querySelectorAll(selector));

/** Finds one that must exist. @type {(selector: string, within?: ParentNode) => HTMLElement} */
export const find = (selector, within) => findAll(selector, within)[0];

/** Sets an attribute only if it differs, since each setting has the browser recompute styles.
 * @param {Element} element @param {string} name @param {unknown} value */
export function assign(element, name, value) {
  if (element.getAttribute(name) !== `${value}`) element.setAttribute(name, `${value}`);
}

/** Gives `element` the children of `fresh`, and keeps those of its own that need only new text.
 * That is less to lay out in a drag, and a wide table stays where it was scrolled to.
 * @param {Element} element @param {Node} fresh @returns {void} */
export function patch(element, fresh) {
  const [olds, news] = [[...element.childNodes], [...fresh.childNodes]];
  if (olds.length !== news.length) return element.replaceChildren(...news);
  for (const [index, node] of news.entries()) {
    const old = olds[index];
    if (node.isEqualNode(old)) continue;
    if (node instanceof Text && old instanceof Text) old.data = node.data;
    else if (old instanceof Element && node.cloneNode().isEqualNode(old.cloneNode()))
      patch(old, node);
    else old.replaceWith(node);
  }
}

/** Opens another page of the dashboard as Back and Forward do, so that the visitor's values stay.
 * @param {string} address */
export function openPage(address) {
  const url = new URL(address, location.href);
  for (const [name, value] of new URLSearchParams(location.search))
    if (name.startsWith("embed")) url.searchParams.append(name, value); // Streamlit's own
  history.pushState({}, "", url);
  dispatchEvent(new PopStateEvent("popstate"));
  document.querySelector("[data-testid=stMain]")?.scrollTo({ top: 0 });
}
