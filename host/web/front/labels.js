// What the forms call the model's keys, their help and units, and the names that they may hold. A key
// that is not listed here still gets its field, under its own name and with no unit.

import { namesOf, tablesOf } from "#schema";
import { state } from "#state";
import { capitalised } from "#words";

/** @type {Map<string, string>} */
const LABELS = new Map(
  Object.entries({
    start: "First year",
    "zone.share": "Share of demand",
    min: "Minimum",
    max: "Maximum",
    monthly_min: "Monthly minimum",
    monthly_max: "Monthly maximum",
    total_max: "Maximum over all years",
    cost: "Price",
    initial: "Opening storage",
    floor: "Lowest storage",
    step_floor: "Lowest storage by step",
    step_capacity: "Capacity by step",
    stream_min: "Minimum stream flow",
    end_value: "Value at the end",
    deposit: "Deposits",
    withdraw: "Withdrawals",
    dry: "In dry years",
    dry_factor: "Dry-year factor",
    tiers: "Price tiers",
    sd: "Standard deviation",
    mode: "Most likely",
    known: "Already announced",
    record: "File",
    shape: "Seasonal shape",
    lead_years: "Lead time",
    in_service: "In service from",
    shortage: "Shortage stage",
    limit: "Shared limit",
    operate: "Adopted rule",
    uwmp: "Urban Water Management Plan",
  }),
);

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** The keys that each distribution takes, of those that only some take. @type {Map<Json, string[]>} */
const SHAPE_KEYS = new Map([
  ["normal", ["mean", "sd"]],
  ["lognormal", ["mean", "sd"]],
  ["gamma", ["mean", "sd"]],
  ["beta", ["mean", "sd"]],
  ["triangular", ["mode"]],
  ["uniform", []],
  ["discrete", ["values", "probabilities"]],
]);

/** @type {(distribution: Json | undefined, key: string) => boolean} */
export const takes = (distribution, key) =>
  ![...SHAPE_KEYS.values()].flat().includes(key) || (SHAPE_KEYS.get(distribution ?? null)?.includes(key) ?? true);

/** @param {Path} path */
const keysOf = (path) => path.filter((step) => typeof step === "string");

/** Looks a path up as `table.key`, and then as `key`. @type {<T>(table: Map<string, T>, path: Path) => T | undefined} */
const lookUp = (table, path) => table.get(keysOf(path).slice(-2).join(".")) ?? table.get(keysOf(path).at(-1) ?? "");

/** @param {Path} path */
export const labelOf = (path) => lookUp(LABELS, path) ?? capitalised((keysOf(path).at(-1) ?? "").replaceAll("_", " "));

/** In place of descriptions that speak of the file's syntax or of flags. @type {Map<string, string>} */
const HELP = new Map(
  Object.entries({
    first_month: "The month that opens the year, from 1 to 12. A year is named for its end (1)",
    steps: "Twelve months, or seasons of your own (the year is one step)",
    demand: "The water that customers need",
    "zone.demand": "A yearly demand of its own, in place of a share",
    "zone.share": "Its share of the whole demand. The shares sum to 1",
    "demand.volume": "Each year's gross demand. It is needed unless every zone has its own",
    lead_years: "How many years after the plan's first it can be in service, at the earliest",
    must_take: "Whether all of it must be taken or carried over",
    augmentation: "Whether the state's tables count it as an action of the shortage plan",
    percent: "Whether a cell that shows 85% is read as 85, as shown, or as the fraction 0.85",
    operate: "The way of operating that the agency has adopted",
  }),
);

/** A description ends with the key's default, in brackets. @type {(path: Path, schema: Schema) => string} */
export const helpOf = (path, { description = "" }) =>
  (lookUp(HELP, path) ?? description)
    .replace("no other table has", "nothing else in the model has")
    .replace(/ \(([^()]*)\)$/, ". If empty: $1");

/** @type {Map<string, string>} */
const UNITS = new Map(
  Object.entries({
    "{volume}/year": "volume inflow zone.demand min max mean sd mode below tiers.up_to known values",
    "{volume}/month": "monthly_min monthly_max stream_min",
    "{volume}": "initial capacity floor total_max step_floor step_capacity",
    "{money}/{volume}": "cost end_value shortage_price",
    "{money}/{volume}/year": "holding_cost",
    "{money}": "capital_cost",
    "{money}/year": "fixed_cost",
    fraction: "discount_rate loss evaporation share shortage.up_to reliability probabilities",
    years: "life lead_years block",
    times: "dry_factor scale",
  }).flatMap(([unit, keys]) => keys.split(" ").map((key) => /** @type {[string, string]} */ ([key, unit]))),
);

/** @param {Path} path */
export function unitOf(path) {
  const { volume_unit = "af", currency = "$" } = state.reading.tree ?? {};
  const unit = lookUp(UNITS, path) ?? "";
  return unit.replace(/\{\w+\}/g, (word) => String(word === "{volume}" ? volume_unit : currency));
}

const supplies = () => namesOf("allocation", "source");
const zones = () => namesOf("zone");
const projects = () => namesOf("project");
const storeFlows = () => namesOf("bank", "reservoir").flatMap((name) => [`${name}.deposit`, `${name}.withdraw`]);

/** @type {Map<string, () => string[]>} */
const CHOICES = new Map(
  Object.entries({
    "deposit.from": supplies,
    "link.from": zones,
    "link.to": zones,
    zone: zones,
    when: () => namesOf("allocation"),
    flows: () => [...supplies(), ...storeFlows(), ...namesOf("link")],
    between: () => ["demand", ...namesOf("allocation", "reservoir", "zone")],
    adds: () => [...supplies(), ...namesOf("bank", "reservoir", "link")],
    requires: projects,
    excludes: projects,
    record: () => [...(state.work.now?.project.files.keys() ?? [])],
  }),
);

/** The names that a key may hold, if it refers to something. @param {Path} path */
export const choicesOf = (path) => lookUp(CHOICES, path)?.();

export function planYears() {
  const { start, years } = state.reading.tree ?? {};
  const count = typeof years === "number" && years >= 1 && years <= 200 ? years : 1;
  return Array.from({ length: count }, (_, year) => (typeof start === "number" ? start : 1) + year);
}

export function stepNames() {
  const { steps, first_month } = state.reading.tree ?? {};
  const first = typeof first_month === "number" ? first_month - 1 : 0;
  if (steps === "months") return MONTHS.map((_, month) => MONTHS.at((first + month) % 12) ?? "");
  return tablesOf(steps).map((step) => String(step.name));
}

/** What the places of a list stand for, if their number is fixed. @type {(form: Form) => string[] | null} */
export function placesOf({ family }) {
  if (family === "series" || family === "shares") return planYears().map(String);
  return family === "profile" && stepNames().length > 0 ? stepNames() : null;
}

/** @param {Form} form */
export function formLabel({ kind, family, schema }) {
  if (kind === "number") return family === "" ? "One" : "Constant";
  if (kind === "list") return family === "" ? "Several" : family === "profile" ? "By step" : "By year";
  if (kind === "points") return "Trend";
  if (kind === "tables") return "Custom";
  if (kind === "choice") return capitalised(schema.enum?.join(" or ") ?? String(schema.const));
  return capitalised(schema.required?.[0] ?? kind);
}
