// Re-plans year by year in the solver component, and prints a line of JSON a year.
//
//     npm install
//     npx jco transpile solver.wasm --name solver --out-dir solver
//     node plan.mjs castaic.afb swp=0 swp=4235.8
//
// Each argument after the bundle is one year's allocations, as NAME=VOLUME[,NAME=VOLUME].

import { readFileSync } from "node:fs";
import { planner } from "./solver/solver.js";

const [bundlePath, ...years] = process.argv.slice(2);
const bundle = readFileSync(bundlePath);

try {
  let state = planner.describe(bundle).firstState;
  for (const year of years) {
    const pairs = year.split(",").map((pair) => pair.split("="));
    state.allocations = pairs.map(([name, volume]) => [name, Number(volume)]);
    const { cost, flows, unserved, met, next } = planner.plan(bundle, state);
    const actions = { year: state.year, cost, flows: Object.fromEntries(flows) };
    console.log(JSON.stringify({ ...actions, unserved, met }));
    // In service, correct its storage with what was measured.
    state = next;
  }
} catch (error) {
  console.error(`error: ${error.payload?.message ?? error}`);
  process.exit(1);
}
