// Saving the model, the report and the workbooks.

import { cautions, offers, policyOptions, ruleSetAside } from "#answers";
import { button, h, heading, notice } from "#dom";
import { pageWith } from "#embedded";
import { standing, start } from "#jobs";
import { changeWork, state } from "#state";
import { describe } from "#trial";

/** @typedef {{ title: string, about: string, question: string, ending: string, options?: (trial: Trial) => JsonTable }} Output */

/** @type {Output[]} */
const OUTPUTS = [
  {
    title: "Report for the board",
    about: "One web page, to read or print: actions, cost, risk and assumptions.",
    question: "report",
    ending: "report.html",
    options: (trial) => ({ operate: "optimal", ...policyOptions(trial) }),
  },
  {
    title: "Plan workbook",
    about: "Every flow and every store, year by year, in an average future.",
    question: "plan",
    ending: "plan.xlsx",
  },
  {
    title: "Urban Water Management Plan tables",
    about: "Supply and use in normal, single dry and five dry years. It needs a record.",
    question: "uwmp",
    ending: "uwmp.xlsx",
  },
  {
    title: "Annual supply and demand assessment",
    about: "Supply against demand in a dry year, with the shortage level.",
    question: "assess",
    ending: "assessment.xlsx",
  },
  {
    title: "Projects workbook",
    about: "What to build and when, and what each project costs and saves.",
    question: "invest",
    ending: "projects.xlsx",
    options: policyOptions,
  },
];

/** The last job for each output. @type {Map<string, Job>} */
const jobs = new Map();

/** @type {(name: string, contents: BlobPart) => void} */
function download(name, contents) {
  const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Waits for the edit that leaving a field has just begun. @param {(now: Version) => unknown} use */
const withLatest = (use) =>
  changeWork((work) => {
    if (work.now) use(work.now);
    return work;
  });

/** @param {Project} project */
const stem = ({ name }) => name.replace(/\.toml$/i, "");

export const saveModel = () => withLatest(({ project }) => download(`${stem(project)}.toml`, project.text));

/** @type {(title: string, about: string, save: () => unknown, disabled: boolean, more?: Child) => Child} */
const row = (title, about, save, disabled, more) =>
  h(
    "section",
    { class: "card output" },
    h(
      "div",
      { class: "bar" },
      h("div", {}, h("h2", {}, title), h("p", { class: "help" }, about)),
      button("Save", save, { "aria-label": `Save: ${title}`, disabled }),
    ),
    more,
  );

/** @param {Output} output */
function outputRow({ title, about, question, ending, options }) {
  const save = () =>
    withLatest((now) => {
      const file = `${stem(now.project)}-${ending}`;
      jobs.set(
        question,
        start(now, question, options?.(now.trial) ?? {}, { file, save: (bytes) => download(file, bytes) }),
      );
    });
  const job = jobs.get(question);
  const { work, reading } = state;
  const shown = job?.status === "running" || job?.version === JSON.stringify([work.now?.project.id, work.now?.trial]);
  return row(
    title,
    about,
    save,
    !reading.outline || job?.status === "running",
    job && shown && [standing(job, title, save), job.shown && cautions(job.shown)],
  );
}

/** @type {Page} */
export const SAVE_PAGE = {
  id: "save",
  title: "Save",
  draw({ trial }, { tree, outline }) {
    const tried = outline && describe(trial, outline.units);
    const savePage = () => withLatest(({ project }) => download(`${stem(project)}.html`, pageWith(project)));
    return [
      heading("Save", "Files go to your browser's downloads."),
      tried &&
        notice(
          "caution",
          `The report and the workbooks will be for what you are trying: ${tried}. The model is saved without it.`,
        ),
      ruleSetAside(tree ?? {}),
      row("Model", "The model file, with its comments. Keep its records beside it.", saveModel, false),
      row(
        "This page, with the model in it",
        "One file that holds the model and its records, to send to a colleague.",
        savePage,
        false,
      ),
      OUTPUTS.filter(({ question }) => offers(question, tree ?? {})).map(outputRow),
    ];
  },
};
