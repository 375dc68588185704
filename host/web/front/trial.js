// Trying another demand, allocation or risk, and comparing with a pinned version.

import { table } from "#chart";
import { button, h, select, withValue } from "#dom";
import { parseNumber, showNumber } from "#numbers";
import { advanced, changeTrial, changeWork, NO_TRIAL, say, state } from "#state";

const RISKS = [0.2, 0.1, 0.05, 0.03, 0.02, 0.01, 0.005];

/** Where the sliders are while they move, by id. @type {Map<string, number>} */
const moving = new Map();
let resting = 0;

export const isMoving = () => moving.size > 0;

/** @param {number} share */
export const percent = (share) => `${Number((100 * share).toPrecision(12))}%`;

/**
 * @param {{ id: string, label: string, unit: string, note: string, value: number, least: number, most: number, step: number }} lever
 * @param {(value: number) => Promise<void>} set
 */
function lever({ id, label, unit, note, value, least, most, step }, set) {
  const shown = moving.get(id) ?? value;
  const settle = async () => {
    const to = moving.get(id);
    if (to !== undefined) await set(to);
    if (moving.get(id) === to) moving.delete(id);
    state.redraw();
  };
  const slide = (/** @type {string} */ to) => {
    moving.set(id, Number(to));
    clearTimeout(resting);
    resting = window.setTimeout(settle, 120);
    state.redraw();
  };
  const type = (/** @type {string} */ typed) => {
    const number = parseNumber(
      typed.replace(/%\s*$/, (sign) => (unit === "%" ? "" : sign)),
      false,
    );
    return typeof number === "number" ? set(number) : say("error", `${label}: “${typed}” is not a number.`);
  };
  const range = { type: "range", min: Math.min(least, shown), max: Math.max(most, shown), step, value: shown };
  return h(
    "div",
    { id: `${id}-lever`, class: "lever" },
    h(
      "div",
      { class: "label" },
      h("label", { for: id }, label),
      h(
        "span",
        { class: "measure" },
        h("input", {
          id,
          class: "number",
          inputmode: "decimal",
          value: showNumber(shown, true),
          onchange: withValue(type),
        }),
        h("span", { class: "unit" }, unit),
      ),
    ),
    h("input", { ...range, "aria-label": `${label}, slider`, oninput: withValue(slide) }),
    h("p", { class: "help" }, note),
  );
}

/** @type {(trial: Trial, outline: Outline) => Child} */
export function levers(trial, { allocations, units }) {
  const demand = lever(
    {
      id: "try-demand",
      label: "Demand",
      unit: "%",
      note: "Of the model's, in every year.",
      value: Number((100 * trial.demand).toPrecision(12)),
      least: 70,
      most: 130,
      step: 1,
    },
    (share) => changeTrial(() => ({ demand: Number((share / 100).toPrecision(12)) })),
  );
  const offers = allocations.map(({ name, average, most, announced }, place) => {
    const tried = trial.volumes.find(([other]) => other === name)?.[1];
    const usual = announced ? "As the model gives it." : "Its average, until announced.";
    const note = tried === undefined ? usual : "Taken as announced.";
    const value = tried ?? (announced ? average : Number(average.toFixed(average < 100 ? 2 : 0)));
    return lever(
      {
        id: `try-${place}`,
        label: `${name} this year`,
        unit: units.volume,
        note,
        value,
        least: 0,
        most,
        step: most / 100,
      },
      (volume) =>
        changeTrial(({ volumes }) => ({ volumes: [...volumes.filter(([other]) => other !== name), [name, volume]] })),
    );
  });
  const risks = select(
    [
      ["", "No target"],
      ...RISKS.map((risk) => /** @type {[string, string]} */ ([String(risk), `At most ${percent(risk)}`])),
    ],
    String(trial.maxRisk ?? ""),
    (risk) => changeTrial(() => ({ maxRisk: risk ? Number(risk) : null })),
    { id: "try-risk" },
  );
  const untouched = describe(trial, units) === "";
  return h(
    "section",
    { id: "levers", class: "card levers", "aria-label": "What if" },
    demand,
    offers,
    h(
      "div",
      { id: "risk-lever", class: "lever" },
      h("div", { class: "label" }, h("label", { for: "try-risk" }, "Risk that you accept")),
      h(
        "div",
        { class: "input" },
        risks,
        button("Reset all", () => changeTrial(() => NO_TRIAL), { class: "quiet", disabled: untouched }),
      ),
      h("p", { class: "help" }, "The share of futures that may fail."),
    ),
  );
}

/** "demand at 105%, risk of at most 5%". @type {(trial: Trial, units: Units) => string} */
export const describe = ({ demand, volumes, maxRisk }, units) =>
  [
    demand !== 1 && `demand at ${percent(demand)}`,
    ...volumes.map(([name, volume]) => `${name} at ${showNumber(volume, true)} ${units.volume} this year`),
    maxRisk !== null && `a risk of at most ${percent(maxRisk)}`,
  ]
    .filter(Boolean)
    .join(", ");

/** @type {(now: Version, shown: Shown | null, units: Units) => Child} */
export function pinButton(now, shown, units) {
  const pin = () =>
    shown &&
    changeWork((work) => ({ ...work, pinned: { ...now, figures: shown.figures, actions: shown.actions, units } }));
  return button(state.work.pinned ? "Pin this instead" : "Pin to compare", pin, { id: "pin", disabled: !shown });
}

/** @type {(before: Figure | undefined, after: Figure | undefined, units: Units) => string} */
function change(before, after, units) {
  const kind = (after ?? before)?.kind;
  // An action that is not listed moves no water.
  if (!kind || (kind !== "volume" && !(before && after))) return "";
  const difference = (after?.value ?? 0) - (before?.value ?? 0);
  if (before?.text === after?.text || difference === 0) return "none";
  const size = Math.abs(difference) * (kind === "share" ? 100 : 1);
  const digits = size.toLocaleString(
    "en-US",
    size < 100 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 },
  );
  const money = units.currency.length === 1 ? units.currency + digits : `${digits} ${units.currency}`;
  const amount = { share: `${digits} points`, volume: `${digits} ${units.volume}`, money, price: money }[kind];
  return (difference < 0 ? "−" : "+") + amount;
}

/** @type {(now: Version, shown: Shown, units: Units) => Child} */
export function comparison(now, shown, units) {
  const { pinned } = state.work;
  if (!pinned) return null;
  const [before, after] = [pinned, shown].map(({ figures, actions }) => [...figures, ...actions]);
  const comparable = JSON.stringify(pinned.units) === JSON.stringify(units);
  const rows = [...new Set([...after, ...before].map(({ label }) => label))].map((label) => {
    const [was, is] = [before, after].map((figures) => figures.find((figure) => figure.label === label));
    return [label, was?.text ?? "—", is?.text ?? "—", comparable ? change(was, is, units) : ""];
  });
  const { project, trial } = pinned;
  const model = project.id === now.project.id ? "this model" : `an earlier version (${project.name})`;
  const tried = describe(trial, pinned.units);
  const card = table({ title: "Against the pinned version", header: ["", "Pinned", "Now", "Change"], rows });
  card.append(
    h("p", { class: "help" }, `Pinned: ${model}${tried && `, with ${tried}`}.`),
    button("Go back to it", () => changeWork((work) => advanced(work, { project, trial }))),
    button("Unpin", () => changeWork((work) => ({ ...work, pinned: null })), { class: "quiet" }),
  );
  return card;
}
