// Questions that are being answered, or have been.

import { button, h, notice } from "#dom";
import { call, problemOf } from "#engine";
import { state } from "#state";
import { inWords } from "#words";

/** How many answers are remembered, so that moving a slider back costs nothing. */
const REMEMBERED = 60;

/** @type {Map<string, Job>} */
const jobs = new Map();

/** The risk that is accepted is an option of some questions, and no part of the model. @param {Version} version */
const keyOf = ({ project, trial }) => JSON.stringify([project.id, trial.demand, trial.volumes]);

/** @type {(version: Version, question: string, options: JsonTable, file?: string) => string} */
const jobKey = (version, question, options, file) => JSON.stringify([keyOf(version), question, options, file]);

/**
 * Starts a job. With `saving`, its answer is a file.
 * @type {(version: Version, question: string, options: JsonTable, saving?: { file: string, save: (bytes: Bytes) => void }) => Job}
 */
export function start(version, question, options, saving) {
  const { project, trial } = version;
  const control = new AbortController();
  const stop = () => control.abort();
  /** @type {Job} */
  const job = {
    version: JSON.stringify([project.id, trial]),
    status: "running",
    step: "Solving",
    done: 0,
    shown: null,
    problem: null,
    stop,
  };
  const progress = (/** @type {string} */ step, /** @type {number} */ done) => {
    Object.assign(job, { step, done });
    redrawSoon();
  };
  const { name, text, files } = project;
  const request = {
    call: "ask",
    name,
    text,
    demand: trial.demand,
    volumes: trial.volumes,
    question,
    options,
    file: saving?.file,
  };
  call(request, files, { signal: control.signal, progress })
    .then(({ answer, body }) => {
      saving?.save(body);
      Object.assign(job, { status: "done", shown: answer });
    })
    .catch((cause) =>
      Object.assign(
        job,
        control.signal.aborted ? { status: "stopped" } : { status: "failed", problem: problemOf(cause) },
      ),
    )
    .then(state.redraw);
  if (!saving) jobs.set(jobKey(version, question, options), job);
  return job;
}

let due = 0;

function redrawSoon() {
  if (due) return;
  due = window.setTimeout(() => {
    due = 0;
    state.redraw();
  }, 150);
}

/** The job for a question, which is started if it is new. @type {(version: Version, question: string, options?: JsonTable) => Job} */
export const ask = (version, question, options = {}) =>
  jobs.get(jobKey(version, question, options)) ?? start(version, question, options);

/** Stops the work on every other version. @param {Version | null} now */
export function tidy(now) {
  const current = now && JSON.stringify([now.project.id, now.trial]);
  for (const [key, job] of jobs) {
    if (job.version === current || (job.status === "done" && jobs.size <= REMEMBERED)) continue;
    job.stop();
    jobs.delete(key);
  }
}

/** Forgets a job, so that it is run again when it is next asked for. @param {Job} job */
function again(job) {
  for (const [key, other] of jobs) if (other === job) jobs.delete(key);
  state.redraw();
}

/** How a job stands, until it is done. @type {(job: Job, what: string, retry?: () => unknown) => Child} */
export function standing(job, what, retry = () => again(job)) {
  if (job.problem) return notice("error", h("strong", {}, `${what} could not be worked out. `), inWords(job.problem));
  if (job.status === "done") return null;
  const running = job.status === "running";
  return h(
    "div",
    { class: `standing ${job.status}` },
    h("span", { role: "status" }, running ? `${what}: ${job.step.toLowerCase()}…` : `${what}: stopped.`),
    running && h("progress", { "aria-label": what, value: job.done > 0 && job.done }),
    button(running ? "Stop" : "Run again", running ? job.stop : retry, { id: "stop" }),
  );
}
