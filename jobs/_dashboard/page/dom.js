// Views are described with `h`, and `patch` changes the page to match. Elements that stay are kept,
// so focus, selection and scrolling outlive a refresh. Strings only ever become text nodes.

const SVG_TAGS = new Set(["svg", "rect", "line"]);
const descriptions = new WeakMap();

/** Describes an element. `key` tells it from its siblings, and `onclick` and the like are handlers. */
export function h(tag, props, ...children) {
  const shown = children.flat(Infinity).filter((child) => child || child === 0);
  return { tag, props: props ?? {}, children: shown };
}

/** Makes the children of `parent` match their descriptions. */
export function patch(parent, wanted) {
  const unused = new Map(
    [...parent.childNodes].map((node) => [descriptions.get(node)?.key, node]),
  );
  const seen = new Map();
  const nodes = wanted.map((child) => {
    const name = `${child.tag} ${child.props?.key ?? child.props?.id}`;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    const key = `${seen.get(name)} ${name}`;
    const node = unused.get(key) ?? create(child);
    unused.delete(key);
    update(node, child, key);
    return node;
  });
  for (const node of unused.values()) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function create({ tag }) {
  if (tag === undefined) return document.createTextNode("");
  if (SVG_TAGS.has(tag)) {
    return document.createElementNS("http://www.w3.org/2000/svg", tag);
  }
  return document.createElement(tag);
}

function update(node, child, key) {
  const before = descriptions.get(node)?.props ?? {};
  descriptions.set(node, { key, props: child.props });
  if (child.tag === undefined) {
    if (node.data !== String(child)) node.data = child;
    return;
  }
  for (const name of Object.keys({ ...before, ...child.props })) {
    const value = child.props[name];
    if (name === "key" || value === before[name]) continue;
    if (name.startsWith("on") || name === "selected") node[name] = value;
    else if (value === undefined || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value === true ? "" : value);
  }
  patch(node, child.children);
}
