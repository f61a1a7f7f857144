// A new element. Text among its children stays text.
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// Setting an attribute has the browser look at styles again, even when the value is the same.
export function assign(element, name, value) {
  if (element.getAttribute(name) !== `${value}`) element.setAttribute(name, value);
}

// Gives `element` the children of `fresh`, and keeps those of its own that need only new text.
// That is less to lay out in a drag, and a wide table stays where it was scrolled to.
export function patch(element, fresh) {
  const [olds, news] = [[...element.childNodes], [...fresh.childNodes]];
  if (olds.length !== news.length) return element.replaceChildren(...news);
  for (const [index, node] of news.entries()) {
    const old = olds[index];
    if (node.isEqualNode(old)) continue;
    if (node instanceof Text && old instanceof Text) old.data = node.data;
    else if (node.cloneNode().isEqualNode(old.cloneNode())) patch(old, node);
    else old.replaceWith(node);
  }
}
