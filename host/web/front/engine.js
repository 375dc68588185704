// Calling the engine: the Acrefoot library, compiled to WebAssembly and run in workers.

import { decode, embedded } from "#embedded";

/** The engine's reason for giving no answer. */
export class Refusal extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.message);
    this.problem = problem;
  }
}

/** @type {(cause: unknown) => Problem} */
export function problemOf(cause) {
  if (cause instanceof Refusal) return cause.problem;
  const remedy = "your work is kept; if the model is too large for this browser, use the command line";
  return { message: String(cause), cause: `Acrefoot could not finish (${cause})`, remedy, line: null, path: null };
}

async function compile() {
  const unpacked = new Blob([decode(embedded("engine"))]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

const compiled = compile();
const script = URL.createObjectURL(new Blob([embedded("worker")], { type: "text/javascript" }));
/** @type {Worker[]} */
const idle = [];

async function start() {
  const worker = new Worker(script);
  worker.postMessage(await compiled);
  return worker;
}

/** A request is a line of JSON, then the bytes of each file that it lists. @type {(request: object, files: Map<string, Bytes>) => Bytes} */
function pack(request, files) {
  const listed = [...files].map(([path, bytes]) => [path, bytes.length]);
  const parts = [new TextEncoder().encode(`${JSON.stringify({ ...request, files: listed })}\n`), ...files.values()];
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** @type {(bytes: Bytes) => Message} */
function unpack(bytes) {
  const end = bytes.indexOf(10);
  return { head: JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))), body: bytes.subarray(end + 1) };
}

/**
 * Runs one request in a worker that has nothing else to do. Aborting ends that worker.
 * @template Answer
 * @param {object} request
 * @param {Map<string, Bytes>} files
 * @param {{ signal?: AbortSignal, progress?: (step: string, done: number) => void }} watch
 * @returns {Promise<{ answer: Answer, body: Bytes }>}
 */
export async function call(request, files = new Map(), { signal, progress } = {}) {
  const worker = idle.pop() ?? (await start());
  return new Promise((resolve, reject) => {
    /** @param {unknown} cause */
    const abandon = (cause) => {
      worker.onmessage = null;
      worker.terminate();
      reject(cause);
    };
    const abort = () => abandon(signal?.reason);
    if (signal?.aborted) return abort();
    signal?.addEventListener("abort", abort);
    worker.onerror = (event) => abandon(event.message ?? "the browser would not start a worker");
    worker.onmessage = ({ data }) => {
      if (typeof data === "string") return abandon(data);
      const { head, body } = unpack(data);
      if (head.progress) return progress?.(head.progress.step, head.progress.done);
      if (head.fatal) return abandon(head.problem?.message);
      signal?.removeEventListener("abort", abort);
      idle.push(worker);
      if (head.problem) reject(new Refusal(head.problem));
      else resolve({ answer: /** @type {Answer} */ (head.answer), body });
    };
    const bytes = pack(request, files);
    worker.postMessage(bytes, [bytes.buffer]);
  });
}

/** @type {() => Promise<About>} */
export const about = async () => /** @type {About} */ ((await call({ call: "about" })).answer);

/** @type {(project: Project) => Promise<Reading>} */
export const read = async ({ name, text, files }) =>
  /** @type {Reading} */ ((await call({ call: "read", name, text }, files)).answer);

/** The text with a value set, or taken out if it is null. @type {(text: string, path: Path, value: Json) => Promise<string>} */
export const edited = async (text, path, value) => String((await call({ call: "edit", text, path, value })).answer);

/** A file's text, whatever its encoding. @type {(name: string, bytes: Bytes) => Promise<string>} */
export const textOf = async (name, bytes) =>
  String((await call({ call: "decode", name }, new Map([[name, bytes]]))).answer);
