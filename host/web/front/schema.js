// Reading the model's JSON Schema, from which every form is made.

import { state } from "#state";

/**
 * @param {Json | undefined} value
 * @returns {value is JsonTable}
 */
export const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @type {(value: Json | undefined) => JsonTable[]} */
export const tablesOf = (value) => (Array.isArray(value) ? value.filter(isTable) : []);

/** @type {(schema: Schema) => Form["kind"]} */
function kindOf(schema) {
  if (schema.enum || typeof schema.const === "string") return "choice";
  if (schema.properties) return "table";
  if (schema.patternProperties) return "points";
  if (schema.items?.properties) return "tables";
  if (schema.items) return schema.items.type === "string" ? "names" : "list";
  if (schema.type === "number" || schema.type === "integer") return "number";
  if (schema.type === "boolean") return "flag";
  return schema.type === "string" ? "text" : "other";
}

/** Every form that a value may take. @type {(schema: Schema, family?: string) => Form[]} */
export function formsOf(schema, family = "") {
  const name = schema.$ref?.split("/").at(-1);
  if (name) return formsOf(state.about.schema.definitions?.[name] ?? {}, name);
  const parts = schema.anyOf ?? schema.allOf;
  return parts ? parts.flatMap((part) => formsOf(part, family)) : [{ kind: kindOf(schema), schema, family }];
}

/** Whether a key holds a number for each step of the year. @param {string} key */
export const isProfile = (key) => /^(monthly_.*|step_.*|shape|evaporation|stream_min)$/.test(key);

/** @type {(form: Form, value: Json) => boolean} */
function fits({ kind }, value) {
  if (Array.isArray(value)) {
    if (kind === "tables") return value.every(isTable);
    return (kind === "list" || kind === "names") && value.every((item) => typeof item !== "object");
  }
  if (!isTable(value)) {
    // Text stays in a number's field, to be corrected there.
    return typeof value === "boolean" ? kind === "flag" : ["number", "text", "choice"].includes(kind);
  }
  if (kind === "points") return Object.keys(value).every((key) => /^\d+$/.test(key));
  return kind === "table";
}

/** The form that a value has. @type {(forms: Form[], value: Json | undefined) => Form | undefined} */
export function formOf(forms, value) {
  if (value === undefined) return forms[0];
  const fitting = forms.filter((form) => fits(form, value));
  const marked = fitting.find(({ kind, schema }) =>
    isTable(value) ? schema.required?.some((key) => key in value) : kind === "choice" && typeof value === "string",
  );
  return marked ?? fitting[0];
}

/** The least that a new table needs. @type {(schema: Schema) => JsonTable} */
export function blank(schema) {
  /** @type {JsonTable} */
  const table = {};
  for (const key of schema.required ?? []) {
    const [{ kind, schema: inner }] = formsOf(schema.properties?.[key] ?? {});
    if (kind === "choice") table[key] = inner.enum?.[0] ?? "";
    else if (kind === "text") table[key] = "";
    else if (kind === "names") table[key] = [];
  }
  return table;
}

/** The names of the model's tables of these kinds. @type {(...kinds: string[]) => string[]} */
export const namesOf = (...kinds) =>
  kinds.flatMap((kind) => tablesOf(state.reading.tree?.[kind]).map((table) => String(table.name ?? "")));

/** The values of a key, wherever it is in the model. @type {(key: string, value: Json | undefined) => string[]} */
export function textsAt(key, value) {
  if (typeof value !== "object" || value === null) return [];
  const own = isTable(value) && typeof value[key] === "string" && value[key] !== "" ? [value[key]] : [];
  const inner = Object.entries(value).filter(([name]) => name !== "parameters");
  return [...new Set([...own, ...inner.flatMap(([, item]) => textsAt(key, item))])];
}
