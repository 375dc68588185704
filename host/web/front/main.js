// The frame round every screen, and starting up.

import { ANSWER_PAGES } from "#answers";
import { button, h, heading, notice, patch } from "#dom";
import { commitText, isTyping, MODEL_PAGES, reveal, revealLine, screenOf } from "#forms";
import { tidy } from "#jobs";
import { chooseFiles, missingFiles, openExample, openFiles } from "#opening";
import { SAVE_PAGE, saveModel } from "#saving";
import { tablesOf } from "#schema";
import { begin, redo, state, undo } from "#state";
import { isMoving } from "#trial";
import { inWords } from "#words";

const GROUPS = /** @type {const} */ ([
  ["Answers", ANSWER_PAGES],
  ["Model", MODEL_PAGES],
  ["Files", [SAVE_PAGE]],
]);
const app = /** @type {HTMLElement} */ (document.getElementById("app"));

/** None for the opening screen. */
function currentPage() {
  const id = location.hash.slice(1) || "year";
  return state.work.now ? GROUPS.flatMap(([, pages]) => pages).find((page) => page.id === id) : undefined;
}

const opening = () => [
  heading(
    "What to pump, buy, bank and draw this year",
    "Acrefoot finds the cheapest way to meet demand through the years ahead, at a risk that you choose. " +
      "It runs in this page: your figures never leave this computer.",
  ),
  h(
    "div",
    { class: "drop" },
    "Drop a model here with its CSV files and workbooks, or ",
    button("Open files…", chooseFiles, { class: "primary" }),
  ),
  h("h2", {}, "Or start from an example"),
  h(
    "div",
    { class: "examples" },
    state.about.examples.map((example) =>
      button([h("strong", {}, example.title), h("span", {}, example.about)], () => openExample(example)),
    ),
  ),
  state.work.now && h("p", { class: "help" }, "Opening another model replaces the one in hand. Undo brings it back."),
];

/** @type {(problem: Problem, screen: string) => Child} */
function showMe(problem, screen) {
  const go = () => {
    history.pushState(null, "", `#${screen}`);
    state.redraw();
    if (screen === "text") revealLine(problem.line ?? 1);
    else reveal(problem.path ?? []);
  };
  return button("Show me", go);
}

/** What stands between the model and an answer. @param {Page} page */
function obstacle(page) {
  const { problem, tree } = state.reading;
  if (tablesOf(tree?.plugin).length > 0) {
    const advice =
      "This page cannot run plugins, and an answer without them would be wrong. You can edit and save the model here, and run it with ";
    return notice(
      "caution",
      h("strong", {}, "This model needs the command line. "),
      advice,
      h("code", {}, "acrefoot"),
      ".",
    );
  }
  if (!problem) return null;
  const missing = missingFiles();
  if (missing.length > 0) {
    const link = page.id !== "files" && h("a", { href: "#files" }, "Add records");
    return notice("caution", h("span", {}, `The model needs ${missing.join(", ")}. `), link);
  }
  const line = page.id === "text" && problem.line ? `Line ${problem.line}: ` : "";
  const where = problem.line === null ? problem.message : line + inWords(problem);
  return notice(
    "error",
    h("span", {}, where),
    problem.line !== null && showMe(problem, page.id === "text" ? "text" : screenOf(problem)),
  );
}

/** @param {boolean} open */
function warnings(open) {
  const { warnings } = state.reading;
  const item = (/** @type {Problem} */ warning) =>
    h("li", {}, inWords(warning), " ", warning.path && showMe(warning, screenOf(warning)));
  const summary =
    warnings.length === 1 ? "One thing to check in the model" : `${warnings.length} things to check in the model`;
  return (
    warnings.length > 0 &&
    h(
      "details",
      { id: open ? "doubts" : "doubts-below", class: "notice caution", open },
      h("summary", {}, summary),
      h("ul", {}, warnings.map(item)),
    )
  );
}

/** @param {Page | undefined} current */
function navigation(current) {
  const { problem, tree } = state.reading;
  const link = (/** @type {Page} */ page) =>
    h(
      "a",
      { id: `to-${page.id}`, href: `#${page.id}`, "aria-current": page === current && "page" },
      page.title,
      problem &&
        screenOf(problem) === page.id &&
        h("span", { class: "flag", role: "img", "aria-label": "has a problem" }, "!"),
    );
  const offered = (/** @type {Page} */ page) => page.applies?.(tree ?? {}) ?? true;
  return h(
    "nav",
    { id: "screens", "aria-label": "Screens" },
    GROUPS.map(([title, pages]) =>
      h("div", { role: "group", "aria-label": title }, h("p", {}, title), pages.filter(offered).map(link)),
    ),
  );
}

function masthead() {
  const { now, past, future } = state.work;
  const name = state.reading.tree?.name ?? now?.project.name;
  return h(
    "header",
    { id: "masthead" },
    button("Skip to the content", () => document.getElementById("title")?.focus(), { class: "skip" }),
    h("span", { class: "brand" }, "Acrefoot"),
    h("span", { class: "model" }, String(name ?? "")),
    now && [
      button("Undo", undo, { disabled: past.length === 0 }),
      button("Redo", redo, { disabled: future.length === 0 }),
      h("a", { href: "#open", class: "button" }, "Open"),
      button("Save model", saveModel),
    ],
  );
}

function message() {
  const dismiss = () => {
    state.message = null;
    state.redraw();
  };
  return (
    state.message &&
    notice(state.message.kind, h("div", {}, state.message.text), button("Dismiss", dismiss, { class: "quiet" }))
  );
}

function draw() {
  const [{ now }, page] = [state.work, currentPage()];
  tidy(now);
  // A doubt about the model comes before any figure. Above a form, it would move the field being typed in.
  const isOfResults = page !== undefined && !MODEL_PAGES.includes(page);
  const footer = state.kept ? "Your work is kept in this browser, and nothing leaves this computer." : "";
  const frame = h(
    "div",
    {},
    masthead(),
    now && navigation(page),
    h(
      "main",
      { id: "main" },
      isOfResults && warnings(true),
      h("div", { id: `screen-${page?.id ?? "open"}` }, page && now ? page.draw(now, state.reading) : opening()),
      page && !isOfResults && warnings(false),
      h("footer", { id: "footer" }, `Acrefoot ${state.about.version}. ${footer}`),
      h(
        "div",
        { id: "notices", "aria-live": "polite" },
        !state.kept && notice("caution", "This browser is not keeping your work. Save the model before you leave."),
        page && obstacle(page),
        message(),
      ),
    ),
  );
  patch(app, frame);
  document.title = [page?.title, now?.project.name, "Acrefoot"].filter(Boolean).join(" · ");
  app.setAttribute("aria-busy", String(isUnsettled() || isMoving() || app.querySelector(".running") !== null));
}

const isUnsettled = () => state.pending > 0 || isTyping();

function listen() {
  addEventListener("hashchange", () => {
    if (state.message?.kind === "info") state.message = null;
    draw();
    scrollTo(0, 0);
    document.getElementById("title")?.focus({ preventScroll: true });
  });
  addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    openFiles([...event.dataTransfer.files]);
  });
  addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key !== "s") return;
    event.preventDefault();
    leaveField();
    saveModel();
  });
  addEventListener("beforeunload", (event) => {
    leaveField();
    if (isUnsettled() || (!state.kept && state.work.past.length > 0)) event.preventDefault();
  });
}

/** Puts whatever is half typed into the model. */
function leaveField() {
  commitText();
  const field = document.activeElement;
  if (field instanceof HTMLInputElement && field.type === "text" && field.value !== field.defaultValue) {
    field.dispatchEvent(new Event("change"));
  }
}

try {
  await begin();
  state.redraw = draw;
  listen();
  app.replaceChildren();
  draw();
} catch (cause) {
  app.replaceChildren(
    notice("error", `Acrefoot could not start (${cause}). It needs a recent Chrome, Edge, Firefox or Safari.`),
  );
}
