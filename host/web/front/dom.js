// Building the page's elements. Text only ever becomes text nodes, so a name is never markup.

/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: never) => unknown)>} Attributes */

const HANDLERS = /** @type {const} */ (["onclick", "onchange", "oninput", "onpaste"]);

/** @type {(element: Element, attributes: Attributes, children: Child[]) => void} */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") Object.assign(element, { [name]: value });
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, String(value));
  }
  for (const child of children) {
    if (Array.isArray(child)) fill(element, {}, child);
    else if (child) element.append(child);
  }
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  fill(element, attributes, children);
  return element;
}

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => Element} */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  fill(element, attributes, children);
  return element;
}

/** @type {(label: Child, onclick: () => unknown, attributes?: Attributes) => HTMLElement} */
export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);

/** @type {(options: [string, string][], chosen: string, choose: (value: string) => unknown, attributes?: Attributes) => HTMLElement} */
export const select = (options, chosen, choose, attributes = {}) =>
  h(
    "select",
    { "data-value": chosen, onchange: withValue(choose), ...attributes },
    options.map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );

/** @type {(use: (value: string) => unknown) => (event: Event) => unknown} */
export const withValue = (use) => (event) => use(/** @type {HTMLInputElement} */ (event.target).value);

/** @type {(kind: "error" | "caution" | "info", ...children: Child[]) => HTMLElement} */
export const notice = (kind, ...children) =>
  h("div", { class: `notice ${kind}`, role: kind === "error" ? "alert" : null }, children);

/** @type {(title: string, lead: Child) => HTMLElement} */
export const heading = (title, lead) =>
  h("header", { class: "heading" }, h("h1", { id: "title", tabindex: -1 }, title), h("p", {}, lead));

/** @param {Node} node */
const identity = (node) => (node instanceof Element ? `${node.tagName}#${node.id}` : "text");

/**
 * Makes `live`'s children like `wanted`'s. Elements are kept where they can be, and with them the
 * focus, a half-typed number and a click that has begun.
 * @type {(live: Element, wanted: Element) => void}
 */
export function patch(live, wanted) {
  let next = live.firstChild;
  for (const child of [...wanted.childNodes]) {
    let match = next;
    const named = child instanceof Element && child.id !== "";
    while (named && match && identity(match) !== identity(child)) match = match.nextSibling;
    if (!match || identity(match) !== identity(child)) {
      live.insertBefore(child, next);
      continue;
    }
    while (next && next !== match) next = removed(next);
    next = match.nextSibling;
    if (match instanceof Element && child instanceof Element) update(match, child);
    else if (match.nodeValue !== child.nodeValue) match.nodeValue = child.nodeValue;
  }
  while (next) next = removed(next);
}

/** Returns the node after it. @param {ChildNode} node */
function removed(node) {
  const after = node.nextSibling;
  node.remove();
  return after;
}

/** @type {(live: Element, wanted: Element) => void} */
function update(live, wanted) {
  const changed = live.getAttribute("value") !== wanted.getAttribute("value");
  for (const name of live.getAttributeNames()) {
    if (!wanted.hasAttribute(name) && name !== "open") live.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (live.getAttribute(name) !== value) live.setAttribute(name, value);
  }
  if (live instanceof HTMLElement && wanted instanceof HTMLElement) {
    for (const name of HANDLERS) Object.assign(live, { [name]: wanted[name] });
  }
  const focused = live === document.activeElement;
  if (live instanceof HTMLTextAreaElement && wanted instanceof HTMLTextAreaElement) {
    if (live.value !== wanted.value) live.value = wanted.value;
    return;
  }
  patch(live, wanted);
  if (live instanceof HTMLSelectElement) live.value = live.dataset.value ?? "";
  if (live instanceof HTMLInputElement) {
    live.checked = live.defaultChecked;
    if ((changed || !focused) && live.type !== "checkbox") live.value = live.defaultValue;
  }
}
