// A planner's whole job, with every figure held against the command line's.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { acrefoot, folder, json, launch, Planner, ROOT, sheetsOf, TABLET, written } from "./browser.js";

const browser = await launch();
after(() => browser.close());

const empty = written("empty.html");
const whole = (/** @type {number} */ number) => number.toLocaleString("en-US", { maximumFractionDigits: 0 });

test("from an example to the files for the board", async () => {
  const planner = await Planner.open(browser, empty);
  const { page } = planner;
  await planner.inspect("laptop-open");
  await page.getByRole("button", { name: /A small district/ }).click();
  await page.locator("#pin").waitFor();

  await planner.go("demand");
  await planner.paste("demand/volume/0", "Use (af)\r\n43,000\r\n43,300\r\n43,600\r\n43,900\r\n44,200\r\n44,500\r\n");
  await planner.go("supplies");
  await planner.press("Add source");
  await page.locator('[id="key-source/2/name"]:focus').waitFor();
  await planner.type(planner.field("source/2/name"), "recycled");
  await planner.type(planner.field("source/2/max"), "1,500");
  await planner.type(planner.field("source/2/cost"), "700");
  const record = readFileSync(join(ROOT, "fixtures/tutorial/allocations.csv"), "utf8").replace("85%", "65%");
  await planner.drop({ "allocations.csv": record });
  await planner.press("Dismiss");
  writeFileSync(join(folder, "allocations.csv"), record);
  assert.match(await planner.modelText(), /# Percentages of a 40,000 af contract/);
  const { demand, sources } = json("check", "agency.toml");
  assert.deepEqual(demand.volume, [43000, 43300, 43600, 43900, 44200, 44500]);
  assert.equal(sources.find((/** @type {{ name: string }} */ { name }) => name === "recycled").max, 1500);

  await planner.go("year");
  const first = json("policy", "agency.toml");
  assert.equal(await planner.agreesWithItsCommand(), "acrefoot policy agency.toml");
  assert.equal(await planner.figure("This year's cost"), `$${whole(first.this_year.cost)}`);
  assert.equal(await planner.figure("Average annual cost"), `$${whole(first.overall.average_annual_cost.mean)}`);
  assert.ok(Math.abs(Number.parseFloat(await planner.figure("Risk of failing")) - 100 * first.failure.rate) <= 0.5);
  assert.equal(
    new Map((await planner.rows("Actions")).map(([a, b]) => [a, b])).get("Use wells"),
    `${whole(first.actions.wells)} af`,
  );

  await planner.press("Pin to compare");
  await page.getByRole("slider", { name: "Demand" }).focus();
  for (let step = 0; step < 3; step++) await page.keyboard.press("ArrowRight");
  await planner.settled();
  await planner.type(page.locator("#try-0"), "12,000");
  const flags = ["--demand-scale", "1.03", "--set", "imported.volume.known=[12000.0]"];
  const tried = json("policy", "agency.toml", ...flags);
  const [before, now] = [first.this_year.cost, tried.this_year.cost];
  const compared = [
    "This year's cost",
    `$${whole(before)}`,
    `$${whole(now)}`,
    `${now < before ? "−" : "+"}$${whole(Math.abs(now - before))}`,
  ];
  assert.notEqual(before, now);
  assert.deepEqual((await planner.rows("Against the pinned version"))[0], compared);
  const drawn = `${whole(tried.actions["aquifer.withdraw"])} af`;
  assert.deepEqual((await planner.rows("Against the pinned version")).at(-1), [
    "Withdraw from aquifer",
    "—",
    drawn,
    `+${drawn}`,
  ]);

  await page.reload();
  await planner.settled();
  assert.deepEqual((await planner.rows("Against the pinned version"))[0], compared);

  await planner.go("values");
  assert.deepEqual(await planner.rows("At the end of this year"), [
    ["In aquifer", `$${whole(tried.water_values.aquifer)}/af`],
  ]);
  for (const screen of ["risk", "drought", "ahead"]) {
    await planner.go(screen);
    await planner.agreesWithItsCommand();
    assert.ok((await page.locator("figure svg").count()) > 0, screen);
  }
  await planner.tour("laptop");

  const withoutCommand = (/** @type {Buffer} */ html) => html.toString().replace(/<pre>.*<\/pre>/, "");
  const report = await planner.save("Save: Report for the board");
  acrefoot("report", "agency.toml", "--operate", "optimal", ...flags, "-o", "own.html");
  assert.equal(withoutCommand(report.bytes), withoutCommand(readFileSync(join(folder, "own.html"))));
  const workbooks = {
    plan: "Plan workbook",
    uwmp: "Urban Water Management Plan tables",
    assess: "Annual supply and demand assessment",
  };
  for (const [question, title] of Object.entries(workbooks)) {
    const workbook = await planner.save(`Save: ${title}`);
    acrefoot(question, "agency.toml", ...flags, "-o", "own.xlsx");
    assert.deepEqual(sheetsOf(workbook.path)[0], sheetsOf(join(folder, "own.xlsx"))[0], question);
  }
  await planner.close();
});

test("Castaic on a tablet, at a certified risk", async () => {
  acrefoot("init", "castaic.toml", "--example", "castaic");
  const planner = await Planner.open(browser, written("castaic.html", "castaic.toml"), TABLET);
  await planner.page.locator("#try-risk").selectOption({ label: "At most 5%" });
  await planner.settled();
  assert.equal(await planner.agreesWithItsCommand(), "acrefoot policy castaic.toml --max-risk 0.05");
  await planner.tour("tablet");
  await planner.close();
});

test("a choice of projects, and its workbook", async () => {
  const planner = await Planner.open(browser, empty);
  await planner.page.getByRole("button", { name: /A town with projects/ }).click();
  await planner.go("projects");
  await planner.press("reuse-plant");
  await planner.type(planner.field("project/0/capital_cost"), "$1,000,000");
  assert.match(await planner.modelText(), /capital_cost = 1000000\n/);
  await planner.go("invest");
  assert.equal(await planner.agreesWithItsCommand(), "acrefoot invest town.toml");
  const { projects, by_project } = json("invest", "town.toml", "-o", "own.xlsx");
  const years = Object.entries(projects).map(([name, year]) => [name, String(year ?? "Not built")]);
  assert.deepEqual(await planner.rows("The schedule"), years);
  const [[name, , cost]] = await planner.rows("What each project costs and saves");
  assert.equal(cost, `$${whole(by_project.find((/** @type {{ name: string }} */ it) => it.name === name).cost)}`);
  await planner.inspect("projects-invest");
  await planner.go("save");
  const workbook = await planner.save("Save: Projects workbook");
  assert.deepEqual(sheetsOf(workbook.path)[0], sheetsOf(join(folder, "own.xlsx"))[0]);
  await planner.close();
});

test("a long run shows a first look, can be stopped, and leaves the forms free", async () => {
  const model = join(ROOT, "fixtures/models/foothill-monthly.toml");
  const planner = await Planner.open(browser, written("foothill.html", model));
  const { page } = planner;
  await page.getByText("A first look.").waitFor();
  assert.equal(await planner.figure("This year's cost"), `$${whole(json("plan", model).first_year_cost)}`);
  await page.getByRole("progressbar").waitFor();
  await planner.inspect("monthly-running");
  await planner.press("Stop");
  await page.getByRole("button", { name: "Run again" }).waitFor();
  await planner.go("system");
  await planner.inspect("monthly-system");
  await planner.go("zones");
  await planner.press("treatment");
  await planner.press("town");
  await planner.type(planner.field("zone/1/name"), "city");
  await planner.type(planner.field("link/0/monthly_max/3"), "2,500");
  await planner.inspect("monthly-zones");
  const expected = readFileSync(model, "utf8").replaceAll('"town"', '"city"').replace("3900, 2000", "3900, 2500");
  assert.equal(await planner.modelText(), expected);
  await planner.close();
});

test("the keyboard alone opens an example, edits it and saves it", async () => {
  const planner = await Planner.open(browser, empty);
  const { page } = planner;
  /** @param {string} selector */
  async function tabTo(selector) {
    for (let presses = 0; (await page.locator(`${selector}:focus`).count()) === 0; presses++) {
      assert.ok(presses < 80, `Tab does not reach ${selector}`);
      await page.keyboard.press("Tab");
    }
  }
  for (const selector of [".examples button:first-child", "#to-storage", ".fold"]) {
    await tabTo(selector);
    await page.keyboard.press("Enter");
    await page.locator("#screens").waitFor();
  }
  await tabTo('[id="key-bank/0/initial"]');
  await page.keyboard.type("16000");
  await tabTo('[id="key-bank/0/capacity"]');
  await page.keyboard.type("45000");
  const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Control+s")]);
  assert.match(readFileSync(await download.path(), "utf8"), /initial = 16000\ncapacity = 45000\n/);
  await planner.close();
});
