// The inputs for numbers: one, a list, or a few years with a line between them.

import { button, h, withValue } from "#dom";
import { labelOf, placesOf, planYears, unitOf } from "#labels";
import { parseCells, parseNumber, showNumber } from "#numbers";
import { isTable } from "#schema";
import { edit, say, state } from "#state";

/** @typedef {{ path: Path, value: Json | undefined, form: Form, forms: Form[] }} Field */

/** @param {Path} path */
export const idOf = (path) => `key-${path.map((step) => encodeURIComponent(step)).join("/")}`;

/** Whether the model's problem is at this path, or inside it. @type {(path: Path) => boolean} */
export const atFault = (path) => path.every((step, depth) => state.reading.problem?.path?.[depth] === step);

/** The attributes that tie an input to its help and its error. @type {(path: Path, inner?: Path) => import("#dom").Attributes} */
export const described = (path, inner = path) => ({
  id: idOf(inner),
  "aria-describedby": `${idOf(path)}-error ${idOf(path)}-help`,
  "aria-invalid": atFault(inner) && "true",
});

/** @param {Path} path */
const isShare = (path) => unitOf(path) === "fraction";

/** @type {(field: Field, inner: Path, value: Json | undefined, set: (value: Json) => unknown) => HTMLElement} */
function cell(field, inner, value, set) {
  const { schema } = field.form;
  return h("input", {
    ...described(field.path, inner),
    class: "number",
    inputmode: "decimal",
    autocomplete: "off",
    value: showNumber(value, (schema.items ?? schema).type !== "integer"),
    onchange: withValue((typed) => set(parseNumber(typed, isShare(field.path)))),
    onpaste: (/** @type {ClipboardEvent} */ event) => paste(event, field, inner.at(field.path.length)),
  });
}

/** Several cells fill the list from the cell that they are pasted in. @type {(event: ClipboardEvent, field: Field, place: string | number | undefined) => void} */
function paste(event, { path, value, forms }, place) {
  const cells = parseCells(event.clipboardData?.getData("text/plain") ?? "", isShare(path));
  if (cells === null) return;
  event.preventDefault();
  const refuse = (/** @type {string} */ why) => say("error", `Nothing was pasted into ${labelOf(path)}. ${why}`);
  if (typeof cells === "string") return refuse(cells);
  if (!forms.some(({ kind }) => kind === "list")) return refuse("It holds one number.");
  const { values, years, heading } = cells;
  if (years && years.join() !== planYears().join()) {
    if (!forms.some(({ kind }) => kind === "points")) return refuse("Copy the numbers without their years.");
    return void edit(path, Object.fromEntries(years.map((year, row) => [year, values[row]])));
  }
  const fills = Array.isArray(value) && typeof place === "number" && !years;
  if (fills && heading && place + values.length < value.length) {
    return refuse(`If “${heading}” is a heading, copy the numbers without it. If not, give a number in its place.`);
  }
  edit(path, fills ? value.toSpliced(place, values.length, ...values) : values);
}

/** @type {(field: Field) => Child} */
export const numberInput = (field) =>
  h(
    "span",
    { class: "measure" },
    cell(field, field.path, field.value, (value) => edit(field.path, value)),
    h("span", { class: "unit" }, unitOf(field.path)),
  );

/** @type {(field: Field) => Child} */
export function listInput(field) {
  const { path, form } = field;
  const values = Array.isArray(field.value) ? field.value : [];
  const places = placesOf(form);
  // A list of no fixed length ends in an empty cell, to add to it.
  const count = places ? Math.max(places.length, values.length) : values.length + 1;
  const names = places ?? (path.at(-1) === "known" ? planYears().map(String) : []);
  /** @type {(place: number, value: Json) => unknown} */
  const set = (place, value) => {
    if (place > values.length) return edit(path, [...values, ...Array(place - values.length).fill(""), value ?? ""]);
    if (value !== null || place < (places?.length ?? 0)) return edit([...path, place], value ?? "");
    return edit(values.length === 1 ? path : [...path, place], null);
  };
  const labelled = (/** @type {unknown} */ _, /** @type {number} */ place) =>
    h(
      "label",
      {},
      h("span", {}, names[place] ?? (places ? "Extra" : `${place + 1}`)),
      cell(field, [...path, place], values[place], (value) => set(place, value)),
    );
  const fit = () =>
    edit(
      path,
      (places ?? []).map((_, place) => values[place] ?? values.at(-1) ?? 0),
    );
  return [
    h("span", { class: "unit" }, unitOf(path)),
    h("div", { class: "cells", role: "group", "aria-label": labelOf(path) }, Array.from({ length: count }, labelled)),
    places &&
      places.length !== values.length &&
      button(values.length > places.length ? "Drop the extra numbers" : "Repeat the last number", fit),
  ];
}

/** @type {(field: Field) => Child} */
export function pointsInput(field) {
  const { path } = field;
  const points = isTable(field.value) ? field.value : {};
  const last = Object.keys(points).at(-1);
  /** @type {(typed: string) => unknown} */
  const add = (typed) =>
    /^\d{4}$/.test(typed.trim())
      ? edit([...path, typed.trim()], points[typed.trim()] ?? points[last ?? ""] ?? 0)
      : say("error", "Write the year in full, such as 2035.");
  const point = (/** @type {[string, Json]} */ [year, value]) =>
    h(
      "label",
      {},
      h("span", {}, year),
      cell(field, [...path, year], value, (value) => edit([...path, year], value)),
    );
  const adding = { id: `${idOf(path)}-after-${last}`, class: "number", inputmode: "numeric", onchange: withValue(add) };
  return [
    h("span", { class: "unit" }, `${unitOf(path)}, in a straight line between these years`),
    h(
      "div",
      { class: "cells", role: "group", "aria-label": labelOf(path) },
      Object.entries(points).map(point),
      h("label", {}, h("span", {}, "Add a year"), h("input", adding)),
    ),
  ];
}
