// What `acrefoot page` put in this file, and copies of the file with another model in it.

/** @param {string} id */
export const embedded = (id) => document.getElementById(id)?.textContent ?? "";

/** @param {string} base64 */
export function decode(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
  return bytes;
}

/** @param {Bytes} bytes */
function encode(bytes) {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(text);
}

/** @returns {Project | null} */
export function embeddedProject() {
  /** @type {{ id: string, name: string, text: string, files: [string, string][] } | null} */
  const project = JSON.parse(embedded("project"));
  return project && { ...project, files: new Map(project.files.map(([path, bytes]) => [path, decode(bytes)])) };
}

/** @param {Project} project */
export function pageWith(project) {
  const page = /** @type {HTMLElement} */ (document.documentElement.cloneNode(true));
  const files = [...project.files].map(([path, bytes]) => [path, encode(bytes)]);
  page.querySelector("#app")?.replaceChildren();
  // Without a "<", no name can end the element that holds it.
  page.querySelector("#project")?.replaceChildren(JSON.stringify({ ...project, files }).replaceAll("<", "\\u003c"));
  page.querySelector("title")?.replaceChildren("Acrefoot");
  return `<!DOCTYPE html>\n${page.outerHTML}`;
}
