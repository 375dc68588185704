// A worker that runs the engine. It is started from its text, so it imports nothing.
// The first message is the compiled engine, and each later one a request.

/** @type {Promise<WebAssembly.Instance>} */
let started;
/** @type {WebAssembly.Memory} */
let memory;
let request = new Uint8Array();

const PAGE = {
  /** @param {number} at */
  receive: (at) => new Uint8Array(memory.buffer).set(request, at >>> 0),
  /** @type {(at: number, length: number) => void} */
  send: (at, length) => postMessage(new Uint8Array(memory.buffer, at >>> 0, length >>> 0).slice()),
};

/**
 * microlp and the workbook's writer read the clock through wasm-bindgen, and that is all it is used
 * for. So the objects on the way to the clock need not exist: any handle will do for them. Each name
 * ends in a hash.
 * @type {[RegExp, () => number][]}
 */
const CLOCK = [
  [/^__wbg_now_/, Date.now],
  [/^__wbg_(static_accessor|performance)_|_clone_ref/, () => 1 << 20],
  [/_is_undefined|_drop_ref|_externref_/, () => 0],
];

/** @param {WebAssembly.Module} module */
function imports(module) {
  /** @type {Record<string, WebAssembly.ModuleImports>} */
  const all = { page: PAGE };
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    const missing = () => {
      throw new Error(`the engine called ${name}`);
    };
    all[from] ??= {};
    all[from][name] ??= CLOCK.find(([pattern]) => pattern.test(name))?.[1] ?? missing;
  }
  return all;
}

addEventListener("message", async ({ data }) => {
  if (data instanceof WebAssembly.Module) {
    started = WebAssembly.instantiate(data, imports(data));
    return;
  }
  try {
    const { exports } = await started;
    memory = /** @type {WebAssembly.Memory} */ (exports.memory);
    request = data;
    /** @type {(length: number) => void} */ (exports.answer)(request.length);
  } catch (cause) {
    postMessage(String(cause));
  }
});
