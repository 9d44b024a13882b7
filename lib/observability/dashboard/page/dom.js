const SVG_TAGS = new Set(['svg', 'g', 'path', 'rect', 'line', 'circle', 'text']);

export const byId = (id) => document.getElementById(id);

/** Makes an element. Strings become text nodes, so nothing is ever parsed as markup. */
export function h(tag, attributes, ...children) {
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS('http://www.w3.org/2000/svg', tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

/** Shows `children` in `parent`, changing only what differs so that focus and selection survive. */
export function show(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.id;
  patchChildren(parent, [...h('div', {}, children).childNodes]);
  if (!focused || document.activeElement.dataset.id === focused) return;
  // Rows change places as their figures do, and the focus goes with the row.
  [...parent.querySelectorAll('[data-id]')]
    .find(({ dataset }) => dataset.id === focused)
    ?.focus({ preventScroll: true });
}

function present(children) {
  return children.flat(Infinity).filter((child) => child !== false && child !== undefined);
}

function patchChildren(parent, nodes) {
  const old = [...parent.childNodes];
  nodes.forEach((node, index) => (old[index] ? patch(old[index], node) : parent.append(node)));
  for (const extra of old.slice(nodes.length)) extra.remove();
}

function patch(old, node) {
  if (old.nodeName !== node.nodeName) {
    old.replaceWith(node);
  } else if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== node.data) old.data = node.data;
  } else {
    for (const name of old.getAttributeNames()) {
      if (!node.hasAttribute(name)) old.removeAttribute(name);
    }
    for (const { name, value } of node.attributes) {
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    patchChildren(old, [...node.childNodes]);
  }
}

/** A bar that is filled to `share`, from 0 to 1. The figure beside it says the same in text. */
export function bar(share, tone) {
  return h(
    'svg',
    { class: `bar ${tone}`, 'aria-hidden': true },
    h('rect', { width: `${Math.min(100, share * 100).toFixed(1)}%`, height: '100%' }),
  );
}
