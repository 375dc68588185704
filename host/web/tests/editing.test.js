// Forms, files and the text.

import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { acrefoot, folder, json, launch, Planner, ROOT, written } from "./browser.js";

const browser = await launch();
after(() => browser.close());

const STARTER = acrefoot("init", "-");
const AGENCY = readFileSync(join(ROOT, "fixtures/tutorial/agency.toml"), "utf8");
const RECORD = readFileSync(join(ROOT, "fixtures/tutorial/allocations.csv"), "utf8");
const empty = written("empty.html");

/** @type {(files: Record<string, string | Buffer>, screen: string) => Promise<Planner>} */
async function opened(files, screen) {
  const planner = await Planner.open(browser, empty);
  await planner.drop(files);
  await planner.go(screen);
  return planner;
}

test("an edit changes its own value and nothing else, comments included", async () => {
  const planner = await opened({ "model.toml": STARTER }, "supplies");
  await planner.press("wells");
  await planner.type(planner.field("source/0/min"), "11,500");
  await planner.type(planner.field("source/0/dry/cost"), "$130");
  await planner.type(planner.field("source/0/total_max"), "");
  await planner.press("imported");
  await planner.type(planner.field("allocation/0/volume/autocorrelation"), "");
  await planner.type(planner.field("allocation/0/name"), "state water");
  await planner.go("basics");
  await planner.type(planner.field("discount_rate"), "4%");
  const expected = STARTER.replace("min = 10000", "min = 11500")
    .replace("{ max = 24000 }", "{ max = 24000, cost = 130 }")
    .replace(/total_max.*\n/, "")
    .replace(", autocorrelation = 0.2", "")
    .replaceAll('"imported"', '"state water"')
    .replace("0.03", "0.04");
  assert.equal(await planner.modelText(), expected);
  for (let step = 0; step < 6; step++) await planner.press("Undo");
  assert.equal(await planner.modelText(), STARTER);
  await planner.close();
});

test("a mistake is shown at its field, and stops every answer", async () => {
  const planner = await opened({ "model.toml": STARTER }, "storage");
  await planner.press("aquifer-bank");
  await planner.type(planner.field("bank/0/deposit/max"), "8,5");
  assert.match(await planner.field("bank/0/deposit/max-error").innerText(), /“8,5” is not a number/);
  await planner.type(planner.field("bank/0/deposit/max"), "8000");
  await planner.type(planner.field("bank/0/initial"), "60000");
  assert.equal(await planner.field("bank/0/initial").getAttribute("aria-invalid"), "true");
  assert.match(await planner.field("bank/0/initial-error").innerText(), /capacity/);
  await planner.inspect("mistake");
  await planner.go("year");
  assert.equal(await planner.page.locator(".figures").count(), 0);
  await planner.press("Show me");
  assert.equal(await planner.page.evaluate(() => document.activeElement?.id), "key-bank/0/initial");

  await planner.go("text");
  await planner.type(planner.page.locator("#model-text"), STARTER.replace("years = 5", "years = = 5"));
  assert.match(await planner.notices(), /Line 13: This is not valid TOML/);
  await planner.inspect("mistake-in-text");
  await planner.type(planner.page.locator("#model-text"), STARTER.replace("max = 26000", "maxx = 26000"));
  await planner.go("supplies");
  assert.match(await planner.field("source/0/maxx-error").innerText(), /max/);
  await planner.field("source/0/maxx").click();
  await planner.settled();
  assert.equal(await planner.notices(), "");
  await planner.close();
});

test("a value takes each of its forms", async () => {
  const planner = await opened({ "model.toml": STARTER }, "demand");
  const check = async () => json("check", (await planner.save("Save model")).path);
  await planner.paste("demand/volume/0", "Year\tUse\n2027\t50,000\n2031\t54,000\n");
  assert.deepEqual((await check()).demand.volume, [50000, 51000, 52000, 53000, 54000]);
  await planner.choose("demand/volume-form", "By year");
  await planner.paste("demand/volume/0", "TBD\n1\n2\n3\n4");
  assert.deepEqual((await check()).demand.volume, [50000, 51000, 52000, 53000, 54000]);
  await planner.choose("demand/volume-form", "Distribution");
  await planner.type(planner.field("demand/volume/sd"), "900");
  await planner.choose("demand/volume/distribution", "discrete");
  await planner.paste("demand/volume/values/0", "48000\t52000");
  assert.deepEqual((await check()).demand.volume.values, [48000, 52000]);
  await planner.choose("demand/volume-form", "Constant");
  await planner.type(planner.field("demand/volume"), "49000");
  await planner.paste("demand/volume", "1\n2\n\n4\n5");
  assert.match(await planner.field("demand/volume-error").innerText(), /A cell is empty/);
  await planner.press("Undo");
  assert.equal((await check()).demand.volume, 49000);
  await planner.close();
});

test("a bad file loses no work", async () => {
  const planner = await opened({ "agency.toml": AGENCY, "allocations.csv": RECORD }, "basics");
  await planner.type(planner.field("name"), "An afternoon's work");
  await planner.go("year");
  const [text, cost] = [await planner.modelText(), await planner.figure("Average annual cost")];
  /** @type {Record<string, string | Buffer>[]} */
  const bad = [
    { "broken.toml": "years = [1," },
    { "empty.toml": "" },
    { "binary.toml": Buffer.from([0, 159, 146, 150, 0, 0, 0, 7]) },
    { "photo.png": "x" },
    { "one.toml": STARTER, "two.toml": STARTER },
    { "allocations.csv": Buffer.from("PK\x03\x04 cut short") },
    { "allocations.csv": RECORD.replace("85%", "lots") },
  ];
  for (const files of bad) {
    await planner.drop(files);
    assert.match(await planner.notices(), /your work is as it was/, Object.keys(files)[0]);
    assert.equal(await planner.figure("Average annual cost"), cost);
  }
  await planner.inspect("bad-file");
  await planner.drop({ "other.toml": STARTER });
  await planner.page.reload();
  await planner.press("Undo");
  assert.equal(await planner.modelText(), text);
  assert.equal(await planner.figure("Average annual cost"), cost);
  await planner.close();
});

test("a record is found by its name, unless the model has that name in two folders", async () => {
  const moved = AGENCY.replace('"allocations.csv"', "'..\\data\\Allocations.csv'");
  const planner = await opened({ "agency.toml": Buffer.from(`\ufeff${moved}`, "utf16le") }, "files");
  assert.match(await planner.notices(), /needs \.\.\\data\\Allocations\.csv/);
  await planner.inspect("missing-record");
  await planner.drop({ "allocations.csv": RECORD });
  assert.doesNotMatch(await planner.notices(), /needs/);
  const second = '[[allocation]]\nname = "river"\nvolume = { record = "river/allocations.csv", scale = 1 }\n';
  await planner.drop({ "agency.toml": moved + second, "allocations.csv": RECORD });
  assert.match(await planner.notices(), /needs .*Allocations\.csv, river\/allocations\.csv/);
  await planner.close();
});

test("a workbook is a record too", async () => {
  const workbook = join(ROOT, "fixtures/inputs/records/renamed-styles.xlsx");
  copyFileSync(workbook, join(folder, "flows.xlsx"));
  const planner = await opened({ "model.toml": STARTER }, "supplies");
  await planner.drop({ "flows.xlsx": readFileSync(workbook) });
  await planner.press("imported");
  await planner.choose("allocation/0/volume-form", "Record");
  await planner.choose("allocation/0/volume/record", "flows.xlsx");
  await planner.type(planner.field("allocation/0/volume/scale"), "400");
  assert.match(await planner.modelText(), /record = "flows.xlsx"/);
  await planner.go("ahead");
  assert.equal(await planner.agreesWithItsCommand(), "acrefoot plan model.toml");
  await planner.close();
});

test("names with markup stay text, in the page and in the page that it saves", async () => {
  const name = '</script><img src=x onerror=alert(1)><!-- {{engine}} & "q"';
  mkdirSync(join(folder, "data"));
  writeFileSync(join(folder, "data/<b>.csv"), RECORD);
  const text = AGENCY.replace('"Example Water District"', `'${name}'`)
    .replaceAll('"imported"', '"<i>state</i>"')
    .replace('"wells"', '"__proto__"')
    .replace('"aquifer"', '"<script>alert(2)</script>"')
    .replace("allocations.csv", "data/<b>.csv")
    .replace("years = 6", 'years = 6\nvolume_unit = "<b>af"');
  writeFileSync(join(folder, "markup.toml"), text);
  const planner = await Planner.open(browser, written("markup-page.html", "markup.toml"));
  await planner.settled();
  await planner.type(planner.page.locator("#try-0"), "9000");
  await planner.agreesWithItsCommand();
  assert.ok((await planner.rows("Actions")).some(([action]) => action === "Take <i>state</i>"));
  await planner.tour("markup");
  const copy = await Planner.open(browser, (await planner.save("Save: This page, with the model in it")).path);
  await copy.settled();
  assert.equal(await copy.page.locator("#masthead .model").textContent(), name);
  assert.equal(await copy.modelText(), text);
  assert.equal(await copy.notices(), "");
  await copy.close();
  await planner.close();
});

test("a model with a plugin is never run without it", async () => {
  const planner = await opened({ "model.toml": `${STARTER}\n[[plugin]]\npath = "rule.wasm"\n` }, "year");
  assert.match(await planner.notices(), /needs the command line/);
  assert.equal(await planner.page.locator(".figures").count(), 0);
  await planner.inspect("plugin");
  await planner.go("save");
  assert.ok(await planner.page.getByRole("button", { name: "Save: Report for the board" }).isDisabled());
  await planner.close();
});

test("every key of the model file has a field", async () => {
  const text = readFileSync(join(ROOT, "fixtures/inputs/every-key.toml"));
  const planner = await opened({ "every-key.toml": text }, "basics");
  for (const screen of ["basics", "demand", "supplies", "storage", "zones", "projects", "rules"]) {
    await planner.go(screen);
    const folded = planner.page.locator('.fold[aria-expanded="false"]');
    while (await folded.count()) await folded.first().click();
    await planner.inspect(`every-key-${screen}`);
    const unedited = planner.page.locator(".input", { hasText: "Edit it as text" });
    const ids = await unedited.evaluateAll((inputs) => inputs.map(({ id }) => id));
    assert.deepEqual(
      ids.filter((id) => !id.includes("parameters")),
      [],
    );
  }
  await planner.close();
});

test("a doubt about the model comes before its figures", async () => {
  const slipped = AGENCY.replace("scale = 400", "scale = 4");
  const planner = await opened({ "agency.toml": slipped, "allocations.csv": RECORD }, "ahead");
  assert.match(await planner.page.locator("#main").innerText(), /check its units[\s\S]*This year's cost/);
  await planner.close();
});
