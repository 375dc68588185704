// The work in hand, and every way of changing it.

import { embeddedProject } from "#embedded";
import { about, edited, problemOf, read } from "#engine";
import { keep, recall } from "#storage";

const UNDO_STEPS = 50;

/** @type {Trial} */
export const NO_TRIAL = { demand: 1, volumes: [], maxRisk: null };

export const state = {
  /** @type {About} */
  about: { version: "", schema: {}, questions: [], examples: [] },
  /** @type {Work} */
  work: { now: null, past: [], future: [], pinned: null },
  /** Always that of `work.now`. @type {Reading} */
  reading: { tree: null, problem: null, warnings: [], outline: null },
  /** Changes that have been asked for, and are not yet made and kept. */
  pending: 0,
  /** Whether the browser holds the work. */
  kept: true,
  /** What came of the last action, if it needs saying. @type {{ kind: "error" | "info", text: Child } | null} */
  message: null,
  redraw: () => {},
};

let storageKey = "";
let queue = Promise.resolve();

export const newId = () => `${Date.now()}-${Math.random()}`;

export async function begin() {
  const project = embeddedProject();
  // A page that is written again with another model must open on that model.
  storageKey = `${location.pathname}#${project?.id ?? ""}`;
  const recalled = recall(storageKey).catch(() => void Object.assign(state, { kept: false }));
  state.about = await about();
  state.work = (await recalled) ?? { ...state.work, now: project && { project, trial: NO_TRIAL } };
  if (state.work.now) state.reading = await readSafely(state.work.now.project);
}

/** A model that breaks the engine must still open, as text. @type {(project: Project) => Promise<Reading>} */
const readSafely = (project) =>
  read(project).catch((cause) => ({ tree: null, problem: problemOf(cause), warnings: [], outline: null }));

/** @type {(kind: "error" | "info", ...text: Child[]) => void} */
export function say(kind, ...text) {
  state.message = { kind, text };
  state.redraw();
}

/**
 * Makes changes one at a time, so that each starts from the one before. One that fails changes nothing.
 * @param {(work: Work) => Work | Promise<Work>} change
 */
export function changeWork(change) {
  state.pending++;
  document.getElementById("app")?.setAttribute("aria-busy", "true");
  queue = queue.then(async () => {
    try {
      const work = await change(state.work);
      const project = work.now?.project;
      if (project && project.id !== state.work.now?.project.id) state.reading = await readSafely(project);
      state.work = withoutStrays(work);
      state.kept = await keep(storageKey, state.work).then(
        () => true,
        () => false,
      );
    } catch (cause) {
      say("error", problemOf(cause).message);
    }
    state.pending--;
    state.redraw();
  });
  return queue;
}

/** A volume that was tried for an allocation goes when that allocation does. @param {Work} work */
function withoutStrays(work) {
  const [now, outline] = [work.now, state.reading.outline];
  if (!now || !outline) return work;
  const volumes = now.trial.volumes.filter(([name]) => outline.allocations.some((it) => it.name === name));
  return { ...work, now: { ...now, trial: { ...now.trial, volumes } } };
}

/** The work with a new version, which can be undone. @type {(work: Work, now: Version) => Work} */
export const advanced = (work, now) => ({
  ...work,
  now,
  past: work.now ? [...work.past, work.now].slice(-UNDO_STEPS) : [],
  future: [],
});

/** @param {(project: Project) => Partial<Project> | Promise<Partial<Project>>} change */
export const changeProject = (change) =>
  changeWork(async (work) => {
    if (!work.now) return work;
    const before = work.now.project;
    const project = { ...before, ...(await change(before)), id: newId() };
    const same = project.text === before.text && project.files === before.files;
    return same ? work : advanced(work, { ...work.now, project });
  });

/** Sets a value of the model, or takes it out if it is null. @type {(path: Path, value: Json) => Promise<void>} */
export const edit = (path, value) => changeProject(async ({ text }) => ({ text: await edited(text, path, value) }));

/** @param {(trial: Trial) => Partial<Trial>} change */
export const changeTrial = (change) =>
  changeWork((work) => {
    const now = work.now;
    return now ? { ...work, now: { ...now, trial: { ...now.trial, ...change(now.trial) } } } : work;
  });

export const undo = () =>
  changeWork((work) => {
    const [now, earlier] = [work.now, work.past.at(-1)];
    return now && earlier
      ? { ...work, now: earlier, past: work.past.slice(0, -1), future: [now, ...work.future] }
      : work;
  });

export const redo = () =>
  changeWork((work) => {
    const [later, ...future] = work.future;
    return work.now && later ? { ...work, now: later, past: [...work.past, work.now], future } : work;
  });
