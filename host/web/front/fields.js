// A field for each key of a table, made from the key's schema.

import { atFault, described, idOf, listInput, numberInput, pointsInput } from "#cells";
import { button, h, select, withValue } from "#dom";
import { choicesOf, formLabel, helpOf, labelOf, placesOf, planYears, stepNames, takes } from "#labels";
import { chooseRecord } from "#opening";
import { blank, formOf, formsOf, isProfile, isTable, namesOf, tablesOf } from "#schema";
import { edit, state } from "#state";
import { asTrend, byYear } from "#trends";
import { inWords } from "#words";

/** @typedef {import("#cells").Field} Field */

/** The model's problem, if it belongs here and to no field further in. @type {(path: Path, isLeaf: boolean, mistyped?: Json) => Child} */
export function errorAt(path, isLeaf, mistyped) {
  const { problem } = state.reading;
  const here = problem && atFault(path) && (isLeaf || problem.path?.length === path.length);
  if (!here) return null;
  const slip = mistyped === "" ? "A cell is empty." : `“${mistyped}” is not a number.`;
  const text = mistyped === undefined ? inWords(problem) : `${slip} Write one such as 1500 or 1.5.`;
  return h("p", { id: `${idOf(path)}-error`, class: "error" }, text);
}

/** Keys that mean nothing until the model has steps or zones. @param {string} key */
function isIdle(key) {
  if (key === "zone") return namesOf("zone").length === 0;
  return (/^(monthly|step)_/.test(key) || key === "shape") && stepNames().length === 0;
}

/** @type {(schema: Schema, path: Path, table: JsonTable, keys?: string[]) => Child} */
export function fields(schema, path, table, keys) {
  const known = schema.properties ?? {};
  const all = keys ?? [...new Set([...Object.keys(known), ...Object.keys(table)])];
  const shown = all.filter((key) => Object.hasOwn(table, key) || (takes(table.distribution, key) && !isIdle(key)));
  const one = (/** @type {string} */ key) =>
    field(Object.hasOwn(known, key) ? known[key] : {}, [...path, key], table, schema.required?.includes(key) ?? false);
  return h("div", { id: `${idOf(path)}-fields`, class: "fields" }, shown.map(one));
}

/** @type {(schema: Schema, path: Path, table: JsonTable, required: boolean) => Child} */
function field(schema, path, table, required) {
  const key = String(path.at(-1));
  const value = Object.hasOwn(table, key) ? table[key] : undefined;
  const forms = formsOf(schema, isProfile(key) ? "profile" : "");
  const form = formOf(forms, value) ?? { kind: "other", schema, family: "" };
  const { kind } = form;
  const nests = kind === "table" || kind === "tables";
  const wide = nests || kind === "points" || kind === "names" || (kind === "list" && value !== undefined);
  const numbers = ["number", "list", "points"].includes(kind)
    ? typeof value === "object"
      ? Object.values(value ?? {})
      : [value]
    : [];
  const single = ["number", "text", "choice", "flag"].includes(kind);
  const switcher =
    forms.length > 1 &&
    select(
      forms.map((form, place) => [String(place), formLabel(form)]),
      String(forms.indexOf(form)),
      (place) => edit(path, converted(value, forms[Number(place)])),
      { id: `${idOf(path)}-form`, class: "quiet", "aria-label": `${labelOf(path)}: how it is given` },
    );
  const help = h("p", { id: `${idOf(path)}-help`, class: "help" }, helpOf(path, schema));
  const error = errorAt(
    path,
    !nests,
    numbers.find((item) => typeof item === "string"),
  );
  const input = INPUTS[kind]({ path, value, form, forms }, table);
  const optional = kind === "table" && forms.length === 1 && !required;
  const toggle = () => edit(path, value === undefined ? blank(form.schema) : null);
  return h(
    "div",
    { id: `${idOf(path)}-field`, class: `field${wide ? " wide" : ""}${nests ? " nests" : ""}` },
    h(
      "div",
      { class: "label" },
      h(
        "label",
        { for: single && idOf(path) },
        optional &&
          h("input", { ...described(path), type: "checkbox", checked: value !== undefined, onchange: toggle }),
        labelOf(path),
        required && h("span", { class: "needed" }, " required"),
      ),
      switcher,
    ),
    nests ? [help, error, input] : [h("div", { id: `${idOf(path)}-input`, class: "input" }, input), error, help],
  );
}

/** A value in another form, keeping what it can. @type {(value: Json | undefined, form: Form) => Json} */
function converted(value, form) {
  const core = isTable(value) && "distribution" in value ? value.mean : value;
  const years = planYears();
  const numbers = isTable(core) ? byYear(core, years) : [core].flat().filter((item) => typeof item === "number");
  const first = numbers[0] ?? null;
  switch (form.kind) {
    case "number":
      return first;
    case "list":
      return Array.isArray(core) ? core : (placesOf(form)?.map((_, place) => numbers[place] ?? first ?? "") ?? numbers);
    case "points":
      // A gap stays a gap, so that no later year moves up.
      if (Array.isArray(core) && numbers.length < core.length) {
        return Object.fromEntries(years.map((year, place) => [year, core[place] ?? ""]));
      }
      return asTrend(numbers, years);
    case "choice":
      return form.schema.enum?.[0] ?? form.schema.const ?? "";
    case "tables":
      return [blank(form.schema.items ?? {})];
    default: {
      const table = blank(form.schema);
      if (isTable(value) && value.known && form.schema.properties?.known) table.known = value.known;
      return "distribution" in table && first !== null && core ? { ...table, mean: core } : table;
    }
  }
}

/** @type {(field: Field, choices: string[], choose: (value: Json) => unknown) => HTMLElement} */
function oneOf({ path, value }, choices, choose) {
  const chosen = String(value ?? "");
  const names = [...new Set(["", ...choices, chosen])];
  return select(
    names.map((name) => [name, name || "Not set"]),
    chosen,
    (name) => choose(name || null),
    described(path),
  );
}

/** @type {(field: Field) => Child} */
function textInput(field) {
  const { path, value } = field;
  const choices = choicesOf(path);
  const set = (/** @type {Json} */ text) => edit(path, text);
  if (path.at(-1) === "record") {
    // Without its file's name, the table would no longer be a record.
    return [oneOf(field, choices ?? [], (name) => set(name ?? "")), button("Add a file…", () => chooseRecord(path))];
  }
  if (choices) return oneOf(field, choices, set);
  const onchange = withValue((text) => set(text.trim() || (path.at(-1) === "name" && path.length > 1 ? "" : null)));
  return h("input", { ...described(path), value: String(value ?? ""), autocomplete: "off", onchange });
}

/** @type {(field: Field, table: JsonTable) => Child} */
function choiceInput(field, table) {
  const { path, form } = field;
  const reshape = (/** @type {Json} */ shape) => {
    const kept = Object.entries(table).filter(([key]) => takes(shape, key));
    return edit(path.slice(0, -1), { ...Object.fromEntries(kept), distribution: shape ?? table.distribution });
  };
  const choices = form.schema.enum ?? [String(form.schema.const)];
  return oneOf(field, choices, path.at(-1) === "distribution" ? reshape : (choice) => edit(path, choice));
}

/** @type {(field: Field, table: JsonTable) => Child} */
function namesInput(field, table) {
  const { path } = field;
  const chosen = Array.isArray(field.value) ? field.value.map(String) : [];
  const choices = choicesOf(path)?.filter((name) => name !== table.name);
  if (!choices) {
    const set = (/** @type {string} */ text) => edit(path, text.trim() ? text.trim().split(/\s*,\s*/) : null);
    return h("input", {
      ...described(path),
      "aria-label": labelOf(path),
      value: chosen.join(", "),
      onchange: withValue(set),
    });
  }
  const box = (/** @type {string} */ name) => {
    const checked = chosen.includes(name);
    const onchange = () => edit(path, checked ? chosen.filter((other) => other !== name) : [...chosen, name]);
    return h("label", {}, h("input", { type: "checkbox", checked, onchange }), name);
  };
  const names = [...new Set([...choices, ...chosen])];
  const group = { ...described(path), class: "names", role: "group", "aria-label": labelOf(path) };
  return h("div", group, names.length ? names.map(box) : "The model has nothing to choose yet.");
}

/** @type {(field: Field) => Child} */
function tablesInput({ path, value, form }) {
  const [tables, schema] = [tablesOf(value), form.schema.items ?? {}];
  const row = (/** @type {JsonTable} */ table, /** @type {number} */ place) =>
    h(
      "div",
      { class: "row", role: "group", "aria-label": `${labelOf(path)} ${place + 1}` },
      errorAt([...path, place], false),
      fields(schema, [...path, place], table),
      button("Remove", () => edit(tables.length === 1 ? path : [...path, place], null), { class: "quiet" }),
    );
  const add = () => edit([...path, tables.length], blank(schema));
  return [
    tables.map(row),
    button("Add a row", add, { id: `${idOf(path)}-add`, "aria-label": `${labelOf(path)}: add a row` }),
  ];
}

/** @type {Record<Form["kind"], (field: Field, table: JsonTable) => Child>} */
const INPUTS = {
  number: numberInput,
  list: listInput,
  points: pointsInput,
  text: textInput,
  choice: choiceInput,
  names: namesInput,
  tables: tablesInput,
  table: ({ path, value, form }) => isTable(value) && fields(form.schema, path, value),
  flag: ({ path, value }) =>
    h("input", {
      ...described(path),
      type: "checkbox",
      checked: value === true,
      onchange: () => edit(path, value ? null : true),
    }),
  other: ({ path, value }) => [
    value !== undefined && [
      h("code", {}, JSON.stringify(value)),
      button("Remove", () => edit(path, null), { id: idOf(path) }),
    ],
    h("a", { href: "#text" }, "Edit it as text"),
  ],
};
