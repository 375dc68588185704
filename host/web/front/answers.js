// The screens that answer a question.

import { charts, table } from "#chart";
import { h, heading, notice } from "#dom";
import { ask, standing } from "#jobs";
import { isTable, tablesOf, textsAt } from "#schema";
import { state } from "#state";
import { comparison, levers, percent, pinButton } from "#trial";
import { quoted } from "#words";

const USUAL_RISK = 0.05;

/** @type {(trial: Trial) => JsonTable} */
export const policyOptions = ({ maxRisk }) => Object.fromEntries(maxRisk === null ? [] : [["max_risk", maxRisk]]);

/** @type {(figures: Figure[]) => Child} */
const headlines = (figures) =>
  h(
    "dl",
    { class: "figures" },
    figures.map(({ label, text, note }) =>
      h(
        "div",
        { class: "card" },
        h("dt", {}, label),
        h("dd", { class: "figure" }, text),
        h("dd", { class: "help" }, note),
      ),
    ),
  );

/** @type {(title: string, header: string[], figures: Figure[]) => Child} */
const listed = (title, header, figures) =>
  table({ title, header, rows: figures.map(({ label, text }) => [label, text]) });

/** @type {(shown: Pick<Shown, "cautions">) => Child} */
export const cautions = (shown) => shown.cautions.map((text) => notice("caution", quoted(text)));

/** @type {(shown: Shown) => Child} */
const notes = (shown) =>
  shown.notes.length > 0 &&
  h(
    "section",
    { class: "card" },
    h("h2", {}, "How to read this"),
    shown.notes.map((text) => h("p", {}, quoted(text))),
  );

/** @type {(shown: Shown) => Child} */
const inFull = ({ command, text, figures }) =>
  h(
    "details",
    { id: "in-full", class: "card", open: figures.length === 0 },
    h("summary", {}, "In full, as the command line prints it"),
    h("pre", { tabindex: 0 }, `$ ${command}\n\n${text}`),
  );

/** @type {(shown: Shown) => Child} */
const whole = (shown) => [
  cautions(shown),
  headlines(shown.figures),
  charts(shown.charts),
  shown.tables.map(table),
  notes(shown),
  inFull(shown),
];

/** The answer that each screen last showed, and the model that it was for. @type {Map<string, { project: string, shown: Shown }>} */
const latest = new Map();

/**
 * A job's answer. While a slider's new one is worked out, the one before stays, greyed.
 * @type {(now: Version, job: Job, what: string, draw: (shown: Shown) => Child, meanwhile?: Child) => Child}
 */
function answer({ project }, job, what, draw, meanwhile) {
  if (job.shown) latest.set(what, { project: project.id, shown: job.shown });
  const before = latest.get(what);
  const stale = job.status === "running" && before?.project === project.id ? before.shown : null;
  const shown = job.shown ?? stale;
  return [
    h("div", { id: "standing" }, standing(job, what)),
    h("div", { id: "answer", class: stale && "stale", inert: stale !== null }, shown ? draw(shown) : meanwhile),
  ];
}

/** @type {(tree: JsonTable) => Child} */
export const ruleSetAside = ({ operate }) =>
  isTable(operate) &&
  operate.rule === "replan" &&
  notice(
    "caution",
    "Your model adopts a re-planning rule. The answers and the report here are for the optimal policy instead.",
  );

/** @type {(id: string, title: string, lead: string, draw: (now: Version, units: Units, tree: JsonTable) => Child) => Page} */
const page = (id, title, lead, draw) => ({
  id,
  title,
  draw: (now, { tree, outline }) => [
    heading(title, lead),
    tree && outline
      ? [levers(now.trial, outline), id !== "ahead" && ruleSetAside(tree), draw(now, outline.units, tree)]
      : h("p", {}, "There is no answer until the model can be run."),
  ],
});

/** @type {(now: Version, units: Units) => Child} */
function thisYear(now, units) {
  const plan = ask(now, "plan");
  const policy = ask(now, "policy", policyOptions(now.trial));
  const actions = (/** @type {Shown} */ shown) => listed("Actions", ["Action", "Volume"], shown.actions);
  const firstLook = plan.shown && [
    notice(
      "caution",
      h("strong", {}, "A first look. "),
      "This is the plan for one average future, known in advance. It keeps nothing back for a drought.",
    ),
    headlines(plan.shown.figures),
    actions(plan.shown),
  ];
  const draw = (/** @type {Shown} */ shown) => [
    cautions(shown),
    headlines(shown.figures),
    h("div", { class: "pair" }, actions(shown), comparison(now, shown, units) ?? notes(shown)),
    h("p", {}, pinButton(now, shown, units)),
    comparison(now, shown, units) && notes(shown),
    inFull(shown),
  ];
  return answer(now, policy, "This year's decision", draw, firstLook);
}

/** The search for a risk is what tries several policies, so this screen needs one to aim for. @param {Version} now */
function costAndRisk(now) {
  const maxRisk = now.trial.maxRisk ?? USUAL_RISK;
  const draw = (/** @type {Shown} */ shown) => [
    now.trial.maxRisk === null &&
      notice("info", `You have set no target, so this screen aims for a risk of ${percent(maxRisk)}.`),
    whole({ ...shown, charts: shown.charts.filter(isOfRisk) }),
  ];
  return answer(now, ask(now, "policy", { max_risk: maxRisk }), "Cost against risk", draw);
}

/** @param {Chart} chart */
const isOfRisk = ({ title }) => /^(Cost against risk|The chance of shortage)/.test(title);

/** @param {Chart} chart */
const isOfValue = (chart) => !isOfRisk(chart) && !chart.title.endsWith("in the drought");

/** @param {Version} now */
function waterValues(now) {
  const draw = (/** @type {Shown} */ shown) => [
    cautions(shown),
    shown.values.length > 0
      ? listed("At the end of this year", ["One more unit", "Saves later"], shown.values)
      : notice("info", "This model stores no water from one year to another."),
    charts(shown.charts.filter(isOfValue)),
    inFull(shown),
  ];
  return answer(now, ask(now, "policy", policyOptions(now.trial)), "The worth of water", draw);
}

/** Under the policy of "This year", whose shortage price may have to be found first. @type {(now: Version, units: Units, tree: JsonTable) => Child} */
function drought(now, _, tree) {
  if (textsAt("record", tree).length === 0) {
    const supplies = h("a", { href: "#supplies" }, "Supplies");
    return notice(
      "info",
      "This needs a record of past years. Under ",
      supplies,
      ", give an allocation's volume as a Record.",
    );
  }
  const policy = ask(now, "policy", policyOptions(now.trial));
  const shortage_price = policy.shown?.json.shortage_price;
  const job = shortage_price === undefined ? policy : ask(now, "drought", { operate: "optimal", shortage_price });
  return answer(now, job, "The drought", whole);
}

/** @param {Shown} shown */
function schedule(shown) {
  const years = Object.entries(isTable(shown.json.projects) ? shown.json.projects : {});
  const rows = years.map(([name, year]) => [name, String(year ?? "Not built")]);
  return [
    cautions(shown),
    headlines(shown.figures),
    h(
      "div",
      { class: "pair" },
      table({ title: "The schedule", header: ["Project", "In service from"], rows }),
      notes(shown),
    ),
    charts(shown.charts),
    shown.tables.map(table),
    inFull(shown),
  ];
}

/** Whether a question can be asked of this model. @type {(question: string, tree: JsonTable) => boolean} */
export const offers = (question, tree) =>
  state.about.questions.includes(question) && (question !== "invest" || tablesOf(tree.project).length > 0);

/** @type {Page[]} */
export const ANSWER_PAGES = [
  page("year", "This year", "What the optimal policy does now, without knowing what later years will bring.", thisYear),
  page(
    "risk",
    "Cost and risk",
    "The more that a policy fears a shortage, the more it spends and the less often it fails.",
    costAndRisk,
  ),
  page(
    "values",
    "Water values",
    "What more water would save in later years. An offer to buy or sell can be judged against it.",
    waterValues,
  ),
  page("drought", "Worst drought", "The driest years on your record, run from today's storage.", drought),
  page(
    "ahead",
    "An average future",
    "The cheapest plan if every year brought its average, and you knew that it would.",
    (now) => answer(now, ask(now, "plan"), "The plan", whole),
  ),
  {
    ...page(
      "invest",
      "What to build",
      "Which projects to build, and when, at the least cost with shortage priced in.",
      (now) => answer(now, ask(now, "invest", policyOptions(now.trial)), "The choice of projects", schedule),
    ),
    applies: (tree) => offers("invest", tree),
  },
];
