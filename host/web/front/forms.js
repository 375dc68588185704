// The screens that edit the model.

import { atFault, idOf } from "#cells";
import { chart } from "#chart";
import { button, h, heading, notice, withValue } from "#dom";
import { errorAt, fields } from "#fields";
import { helpOf, labelOf } from "#labels";
import { chooseFile, chooseFiles, missingFiles } from "#opening";
import { blank, formsOf, isTable, namesOf, tablesOf, textsAt } from "#schema";
import { changeProject, edit, state } from "#state";

const PASTE = "To give a number for each year, copy a column from your spreadsheet and paste it into the field.";

/** The last takes every table that no other names. */
const SECTIONS = [
  { id: "basics", title: "Basics", keys: [], lead: "The years that the plan covers, and the units that it uses." },
  { id: "demand", title: "Demand", keys: ["demand", "dry_years"], lead: `The water that you must deliver. ${PASTE}` },
  {
    id: "supplies",
    title: "Supplies",
    keys: ["allocation", "source"],
    lead: `An empty maximum is no limit, and an empty price is 0. ${PASTE}`,
  },
  {
    id: "storage",
    title: "Storage",
    keys: ["bank", "reservoir"],
    lead: "Water that you hold from one year to another. An empty capacity is no limit.",
  },
  {
    id: "zones",
    title: "Zones and links",
    keys: ["zone", "link"],
    lead: "Leave this empty if all your water can reach all your customers.",
  },
  {
    id: "projects",
    title: "Projects",
    keys: ["project"],
    lead: "What you could build. Enter a project's supply or storage first, and then say here what it adds.",
  },
  { id: "rules", title: "Rules", keys: [], lead: "Shared limits, your shortage plan, and other settings." },
];

/** The tables that are unfolded, by id. @type {Set<string>} */
const unfolded = new Set();

/** @param {string} key */
const schemaOf = (key) => (Object.hasOwn(topKeys(), key) ? topKeys()[key] : {});
const topKeys = () => state.about.schema.properties ?? {};

/** The screen that edits a top-level key. @param {string} key */
function sectionOf(key) {
  const [{ kind }, ...others] = formsOf(schemaOf(key));
  const isHeading = (kind === "table" || kind === "tables") && others.length === 0;
  return SECTIONS.find(({ keys }) => keys.some((own) => own === key))?.id ?? (isHeading ? "rules" : "basics");
}

/** The screen on which a problem can be put right. @param {Problem} problem */
export function screenOf({ path }) {
  if (missingFiles().length > 0) return "files";
  return state.reading.tree && path?.length ? sectionOf(String(path[0])) : "text";
}

/** Moves the focus to a value's field, or to the nearest one round it. @param {Path} path */
export function reveal(path) {
  unfolded.add(idOf(path.slice(0, 2)));
  state.redraw();
  for (let depth = path.length; depth > 0; depth--) {
    const id = idOf(path.slice(0, depth));
    const around = document.getElementById(id) ?? document.getElementById(`${id}-field`);
    const input = around?.querySelector("input, select, button") ?? around;
    if (input instanceof HTMLElement) {
      input.focus();
      return input.scrollIntoView({ block: "center" });
    }
  }
}

/** @type {(schema: Schema, path: Path, table: JsonTable) => Child} */
function card(schema, path, table) {
  const id = idOf(path);
  if (atFault(path)) unfolded.add(id);
  const open = unfolded.has(id);
  const name = String(table.name || table.path || `${labelOf(path)} ${Number(path[1]) + 1}`);
  const toggle = () => {
    if (!unfolded.delete(id)) unfolded.add(id);
    state.redraw();
  };
  const remove = async () => {
    unfolded.clear();
    await edit(path, null);
    document.getElementById(`add-${path[0]}`)?.focus();
  };
  return h(
    "section",
    { id, class: `card entry${atFault(path) ? " faulty" : ""}`, "aria-label": name },
    h(
      "div",
      { class: "bar" },
      h("h3", {}, button(name, toggle, { class: "fold", "aria-expanded": String(open) })),
      button("Remove", remove, { class: "quiet", "aria-label": `Remove ${name}` }),
    ),
    open && [errorAt(path, false), fields(schema, path, table)],
  );
}

/** @type {(key: string, tree: JsonTable) => Child} */
function tableList(key, tree) {
  const [tables, schema, label] = [tablesOf(tree[key]), schemaOf(key).items ?? {}, labelOf([key])];
  const add = async () => {
    const [table, taken] = [blank(schema), namesOf(...Object.keys(tree))];
    let number = tables.length + 1;
    while (taken.includes(`${key}-${number}`)) number++;
    await edit([key, tables.length], "name" in table ? { ...table, name: `${key}-${number}` } : table);
    reveal([key, tables.length, Object.keys(schema.properties ?? {})[0]]);
  };
  return h(
    "section",
    { id: idOf([key]) },
    h(
      "div",
      { class: "bar" },
      h("h2", {}, `${label}s`),
      button(`Add ${label.toLowerCase()}`, add, { id: `add-${key}` }),
    ),
    h("p", { class: "help" }, helpOf([key], schemaOf(key))),
    errorAt([key], false),
    tables.map((table, place) => card(schema, [key, place], table)),
  );
}

/** @type {(id: string, tree: JsonTable) => Child} */
function section(id, tree) {
  const all = [...new Set([...Object.keys(topKeys()), ...Object.keys(tree)])];
  const keys = all.filter((key) => sectionOf(key) === id && (key !== "format" || atFault([key])));
  const some = (/** @type {string[]} */ keys) =>
    h("section", { id: `top-${keys[0]}`, class: "card" }, fields(state.about.schema, [], tree, keys));
  if (id === "basics") return some(keys);
  const isList = (/** @type {string} */ key) => schemaOf(key).items && !isTable(tree[key]);
  // A plugin cannot run here, so the page offers to add none.
  return keys
    .filter((key) => key !== "plugin" || key in tree)
    .map((key) => (isList(key) ? tableList(key, tree) : some([key])));
}

const notToml = () =>
  notice("caution", "The forms return once the ", h("a", { href: "#text" }, "text"), " can be read.");

/** @type {Page["draw"]} */
const system = (_, { outline }) => [
  heading("Your system", "The model as Acrefoot understands it."),
  outline
    ? h("div", { class: "card drawing" }, outline.drawing.map(chart))
    : notice("caution", "The system is drawn once the model is complete."),
];

/** @type {Page["draw"]} */
function files({ project }, { tree }) {
  const named = textsAt("record", tree);
  const remove = (/** @type {string} */ path) =>
    changeProject(({ files }) => ({ files: new Map([...files].filter(([other]) => other !== path)) }));
  const row = (/** @type {string} */ path) => {
    const bytes = project.files.get(path);
    const use = named.includes(path) ? "Used by the model" : "Not used yet";
    return h(
      "tr",
      {},
      h("th", { scope: "row" }, path),
      h("td", { class: bytes ? "words" : "words error" }, bytes ? use : "Missing"),
      h("td", {}, bytes && `${Math.ceil(bytes.length / 1000).toLocaleString("en-US")} kB`),
      h(
        "td",
        {},
        button(bytes ? "Replace…" : "Choose…", () => chooseFile(path), { "aria-label": `Choose ${path}` }),
        bytes && button("Remove", () => remove(path), { class: "quiet", "aria-label": `Remove ${path}` }),
      ),
    );
  };
  const paths = [...new Set([...named, ...project.files.keys()])];
  return [
    heading("Records", "CSV files and workbooks of past years. To use one, give a supply's volume as a Record."),
    paths.length > 0 && h("div", { class: "card scrolls" }, h("table", {}, h("tbody", {}, paths.map(row)))),
    h("div", { class: "drop" }, "Drop files anywhere on this page, or ", button("Choose files…", chooseFiles)),
  ];
}

/** What has been typed, and is not yet in the model. @type {string | null} */
let draft = null;
let typing = 0;

/** Puts what has been typed into the model. */
export async function commitText() {
  const text = draft;
  clearTimeout(typing);
  if (text === null) return;
  await changeProject(() => ({ text }));
  if (draft === text) draft = null;
  state.redraw();
}

export const isTyping = () => draft !== null;

/** @param {number} line */
export function revealLine(line) {
  const editor = document.getElementById("model-text");
  if (!(editor instanceof HTMLTextAreaElement)) return;
  const lines = editor.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  document.querySelector(".gutter .error")?.scrollIntoView({ block: "center" });
}

/** @type {Page["draw"]} */
function text({ project }, { problem }) {
  const shown = draft ?? project.text;
  const count = shown.split("\n").length;
  const type = (/** @type {string} */ typed) => {
    draft = typed;
    clearTimeout(typing);
    typing = window.setTimeout(commitText, 400);
    state.redraw();
  };
  const numbers = (/** @type {number} */ from, /** @type {number} */ to) =>
    Array.from({ length: to - from + 1 }, (_, place) => `${from + place}\n`).join("");
  const line = problem?.line;
  const editor = {
    id: "model-text",
    "aria-label": "The model file",
    rows: count + 1,
    wrap: "off",
    spellcheck: "false",
    autocapitalize: "off",
  };
  return [
    heading(
      "The model as text",
      "This is the file that you save, and that the command line reads. The forms keep its comments.",
    ),
    h(
      "div",
      { id: "editor", class: "editor" },
      h(
        "pre",
        { class: "gutter", "aria-hidden": "true" },
        line
          ? [numbers(1, line - 1), h("span", { class: "error" }, `${line}\n`), numbers(line + 1, count)]
          : numbers(1, count),
      ),
      h("textarea", { ...editor, oninput: withValue(type), onchange: commitText }, shown),
    ),
  ];
}

/** @type {Page[]} */
export const MODEL_PAGES = [
  { id: "system", title: "System", draw: system },
  ...SECTIONS.map(({ id, title, lead }) => ({
    id,
    title,
    draw: /** @type {Page["draw"]} */ (_, { tree }) => [heading(title, lead), tree ? section(id, tree) : notToml()],
  })),
  { id: "files", title: "Records", draw: files },
  { id: "text", title: "Text", draw: text },
];
