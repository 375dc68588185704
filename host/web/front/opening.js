// Bringing in examples, models and records. A file that cannot be used changes nothing.

import { button, h } from "#dom";
import { edited, problemOf, read, textOf } from "#engine";
import { textsAt } from "#schema";
import { advanced, changeWork, NO_TRIAL, newId, say, state } from "#state";

const RECORD = /\.(csv|tsv|txt|xlsx|xlsm|xlsb|xls|ods)$/i;
const MOST_BYTES = 64 << 20;

/** Records that came before any model. @type {Map<string, Bytes>} */
let waiting = new Map();

/** @param {string} path */
const fileName = (path) => path.split(/[\\/]/).at(-1)?.toLowerCase();

export const missingFiles = () =>
  textsAt("record", state.reading.tree).filter((path) => !state.work.now?.project.files.has(path));

/** @type {(multiple: boolean, use: (files: File[]) => unknown) => void} */
function pick(multiple, use) {
  const input = h("input", { type: "file", multiple });
  input.onchange = () => input.files?.length && use([...input.files]);
  input.click();
}

export const chooseFiles = () => pick(true, openFiles);

/** Asks for the file that the model knows by this path. @param {string} path */
export const chooseFile = (path) =>
  pick(false, ([file]) => bringIn(async (work) => withRecords(work, new Map([[path, await bytesOf(file)]]))));

/** Asks for a file, and names it at this key. @param {Path} key */
export const chooseRecord = (key) =>
  pick(false, ([file]) =>
    bringIn(async (work) => {
      const next = await withRecords(work, new Map([[file.name, await bytesOf(file)]]));
      if (!next.now) return work;
      const text = await edited(next.now.project.text, key, file.name);
      return { ...next, now: { ...next.now, project: { ...next.now.project, text } } };
    }),
  );

/** A reason for leaving the work as it is. */
class Unusable extends Error {
  /** @param {Child[]} reason */
  constructor(...reason) {
    super();
    this.reason = reason;
  }
}

/** @param {(work: Work) => Promise<Work>} change */
const bringIn = (change) =>
  changeWork((work) => {
    state.message = null;
    return change(work).catch((cause) => {
      const reason = cause instanceof Unusable ? cause.reason : h("pre", {}, problemOf(cause).message);
      say("error", h("strong", {}, "Nothing was opened, and your work is as it was. "), reason);
      return work;
    });
  });

/** @param {File} file */
async function bytesOf(file) {
  if (file.size > MOST_BYTES) throw new Unusable(`${file.name} is over 64 MiB. Use the command line for it.`);
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Unusable(`${file.name} could not be read. If it is a folder, drop the files inside it.`);
  });
  return new Uint8Array(buffer);
}

/**
 * A browser gives a file's name without its folder. Each file takes the path that the model gives
 * that name, unless the model has the name in two folders.
 * @type {(files: Map<string, Bytes>, tree: JsonTable | null) => Map<string, Bytes>}
 */
function placed(files, tree) {
  const named = textsAt("record", tree);
  return new Map(
    [...files].map(([name, bytes]) => {
      const paths = named.filter((path) => fileName(path) === fileName(name));
      return [paths.length === 1 ? paths[0] : name, bytes];
    }),
  );
}

/** @type {(work: Work, records: Map<string, Bytes>) => Promise<Work>} */
async function withRecords(work, records) {
  const names = [...records.keys()].join(", ");
  if (!work.now) {
    waiting = new Map([...waiting, ...records]);
    say("info", `Added ${names}. Now open the model, or start from an example.`);
    return work;
  }
  const next = withFiles(work, records);
  const { problem } = await read((next.now ?? work.now).project);
  if (problem && !state.reading.problem) {
    const anyway = () => bringIn(async (work) => withFiles(work, records));
    throw new Unusable(h("pre", {}, problem.message), button("Use it anyway", anyway));
  }
  say("info", `Added ${names}.`);
  return next;
}

/** @type {(work: Work, records: Map<string, Bytes>) => Work} */
function withFiles(work, records) {
  if (!work.now) return work;
  const files = new Map([...work.now.project.files, ...records]);
  return advanced(work, { ...work.now, project: { ...work.now.project, id: newId(), files } });
}

/** @type {(work: Work, project: Project, screen: string) => Work} */
function withProject(work, project, screen) {
  waiting = new Map();
  location.hash = screen;
  return advanced(work, { project, trial: NO_TRIAL });
}

/** @type {(work: Work, file: File, records: Map<string, Bytes>) => Promise<Work>} */
async function withModel(work, file, records) {
  const bare = { id: newId(), name: file.name, text: await textOf(file.name, await bytesOf(file)), files: new Map() };
  const { tree, problem } = await read(bare);
  const project = { ...bare, files: placed(new Map([...waiting, ...records]), tree) };
  if (!tree || !("demand" in tree || "start" in tree)) {
    const anyway = () => bringIn(async (work) => withProject(work, project, "text"));
    throw new Unusable(h("pre", {}, problem?.message), button("Open it as text", anyway));
  }
  const complete = textsAt("record", tree).every((path) => project.files.has(path));
  return withProject(work, project, complete ? "year" : "files");
}

/** A model, its records, or both. @param {File[]} files */
export const openFiles = (files) =>
  bringIn(async (work) => {
    const named = textsAt("record", state.reading.tree).map(fileName);
    const isRecord = (/** @type {File} */ { name }) => RECORD.test(name) || named.includes(fileName(name));
    const models = files.filter(({ name }) => /\.toml$/i.test(name));
    const other = files.find((file) => !models.includes(file) && !isRecord(file));
    if (other) throw new Unusable(`${other.name} is not a model (.toml), a CSV file or a workbook.`);
    if (models.length > 1) throw new Unusable("Open one model at a time.");
    /** @type {Map<string, Bytes>} */
    const records = new Map();
    for (const file of files.filter((file) => file !== models[0])) records.set(file.name, await bytesOf(file));
    return models[0] ? withModel(work, models[0], records) : withRecords(work, placed(records, state.reading.tree));
  });

/** @param {About["examples"][number]} example */
export const openExample = ({ name, text, files }) =>
  bringIn(async (work) => {
    const own = new Map(files.map(([path, text]) => [path, new TextEncoder().encode(text)]));
    return withProject(work, { id: newId(), name, text, files: new Map([...own, ...waiting]) }, "year");
  });
