// For the benchmark: prints the page's size, and how long its answers take beside the command's, as JSON.

import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { acrefoot, launch, Planner, ROOT, written } from "./browser.js";

const ROUNDS = 5;
const CASTAIC = join(ROOT, "fixtures/models/castaic-2009.toml");
const REGIONAL = join(ROOT, "fixtures/models/regional-30y.toml");
const shrink = process.argv.includes("--quick") ? 100 : 1;

/** @param {number[]} values */
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const browser = await launch();

/** Seconds from opening the file to any figures, and to the policy's. @param {string} file */
async function opening(file) {
  const page = await browser.newPage();
  await page.addInitScript(() => {
    new MutationObserver(() => {
      if (document.querySelector(".figures")) performance.mark("first");
      if (document.querySelector("#pin")) performance.mark("policy");
    }).observe(document, { childList: true, subtree: true });
  });
  await page.goto(pathToFileURL(file).href);
  await page.waitForFunction(() => performance.getEntriesByName("policy").length > 0, null, { polling: 500 });
  const seconds = await page.evaluate(() =>
    ["first", "policy"].map((name) => performance.getEntriesByName(name)[0].startTime / 1000),
  );
  await page.close();
  return seconds;
}

/** The page and the command take turns. @type {(name: string, model: string, question: string, samples: number) => Promise<object>} */
async function race(name, model, question, samples) {
  const planner = await Planner.open(browser, written("empty.html"));
  const text = readFileSync(model, "utf8");
  const request = { call: "ask", name: "model.toml", text, demand: 1.05, volumes: [], question, options: { samples } };
  const [page, command] = /** @type {number[][]} */ ([[], []]);
  for (let round = 0; round < ROUNDS; round++) {
    const inPage = await planner.page.evaluate(async (request) => {
      const [{ call }, start] = [await import("#engine"), performance.now()];
      await call(request);
      return performance.now() - start;
    }, request);
    page.push(inPage / 1000);
    const start = performance.now();
    acrefoot(question, model, "--demand-scale", "1.05", "--samples", String(samples), "--threads", "1");
    command.push((performance.now() - start) / 1000);
  }
  await planner.close();
  return {
    name: `\`${question}\`, ${name}, ${samples.toLocaleString("en-US")} futures`,
    page: median(page),
    command: median(command),
  };
}

const file = written("castaic.html", CASTAIC);
/** @type {number[][]} */
const openings = [];
for (let round = 0; round < ROUNDS; round++) openings.push(await opening(file));
const races = [
  await race("Castaic ×1.05", CASTAIC, "risk", 1_000_000 / shrink),
  await race("Castaic ×1.05", CASTAIC, "policy", 100_000 / shrink),
  await race("regional-30y ×1.05", REGIONAL, "risk", 2000 / shrink),
];
await browser.close();
const [first, policy] = [0, 1].map((place) => median(openings.map((seconds) => seconds[place])));
console.log(JSON.stringify({ bytes: statSync(file).size, first, policy, races }));
