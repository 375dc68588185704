// Chromium on a page that `acrefoot page` wrote, from a file: address and with the network off.
// ACREFOOT names the command and CHROMIUM the browser. Screenshots go to SCREENSHOTS, if it is set.
// PATIENCE is how many seconds to wait for any one thing.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const ACREFOOT = resolve(process.env.ACREFOOT ?? join(ROOT, "target/debug/acrefoot"));

export const LAPTOP = { viewport: { width: 1366, height: 768 } };
export const TABLET = { viewport: { width: 810, height: 1080 }, hasTouch: true, isMobile: true };

/** Where the command runs, and where downloads land. */
export const folder = mkdtempSync(join(tmpdir(), "acrefoot-page-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

/** @param {string[]} words */
export const acrefoot = (...words) =>
  execFileSync(ACREFOOT, words, { cwd: folder, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 28 });

/** @param {string[]} words */
export const json = (...words) => JSON.parse(acrefoot(...words, "--format", "json"));

/** Writes a page, and returns its path. @type {(name: string, ...model: string[]) => string} */
export function written(name, ...model) {
  acrefoot("page", ...model, "-o", name);
  return join(folder, name);
}

/** The XML of each sheet of a workbook. @type {(path: string) => string[]} */
export function sheetsOf(path) {
  const script = `import json, sys, zipfile
book = zipfile.ZipFile(sys.argv[1])
print(json.dumps([book.read(name).decode() for name in book.namelist() if "worksheets/sheet" in name]))`;
  const sheets = JSON.parse(execFileSync("python3", ["-c", script, path], { encoding: "utf8" }));
  assert.ok(sheets.length > 0);
  return sheets;
}

export function launch() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((place) => join(place, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND"] });
}

/** What a planner does with the page. */
export class Planner {
  /** Errors, and anything that asked for the network. @type {string[]} */
  faults = [];

  /** @param {import("playwright-core").Page} page */
  constructor(page) {
    this.page = page;
    page.setDefaultTimeout(1000 * Number(process.env.PATIENCE ?? 180));
    page.on("pageerror", (error) => this.faults.push(String(error.stack)));
    page.on("console", (line) => line.type() === "error" && this.faults.push(line.text()));
    page.on("request", (request) => /^(file|data|blob):/.test(request.url()) || this.faults.push(request.url()));
    page.on("dialog", (dialog) => {
      if (dialog.type() !== "beforeunload") this.faults.push(`a dialog: ${dialog.message()}`);
      return dialog.accept();
    });
  }

  /** @type {(browser: import("playwright-core").Browser, file: string, device?: import("playwright-core").BrowserContextOptions) => Promise<Planner>} */
  static async open(browser, file, device = LAPTOP) {
    const context = await browser.newContext({ ...device, offline: true });
    const planner = new Planner(await context.newPage());
    await planner.page.goto(pathToFileURL(file).href);
    await planner.page.locator("#title").waitFor();
    return planner;
  }

  async close() {
    await this.page.context().close();
    assert.deepEqual(this.faults, []);
  }

  /** Waits until every change is made, and every answer is in. */
  settled = () => this.page.locator('#app[aria-busy="false"]').waitFor();

  /** @param {string} screen */
  async go(screen) {
    await this.page.locator(`#to-${screen}`).click();
    await this.page.locator(`#screen-${screen}`).waitFor();
    await this.settled();
  }

  /** @param {string} name */
  async press(name) {
    await this.page.getByRole("button", { name, exact: true }).click();
    await this.settled();
  }

  /** The input for a key, such as `source/0/max`. @param {string} path */
  field = (path) => this.page.locator(`[id="key-${path}"]`);

  /** @type {(input: import("playwright-core").Locator, text: string) => Promise<void>} */
  async type(input, text) {
    await input.fill(text);
    await input.press("Tab");
    await this.settled();
  }

  /** @type {(path: string, label: string) => Promise<void>} */
  async choose(path, label) {
    await this.field(path).selectOption({ label });
    await this.settled();
  }

  /** @type {(path: string, cells: string) => Promise<void>} */
  async paste(path, cells) {
    await this.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await this.field(path).focus();
    await this.page.evaluate((cells) => navigator.clipboard.writeText(cells), cells);
    await this.page.keyboard.press("Control+V");
    await this.settled();
  }

  /** @param {Record<string, string | Buffer>} files */
  async drop(files) {
    const listed = Object.entries(files).map(([name, bytes]) => ({
      name,
      bytes: [...(typeof bytes === "string" ? Buffer.from(bytes) : bytes)],
    }));
    await this.page.evaluate((listed) => {
      const dataTransfer = new DataTransfer();
      for (const { name, bytes } of listed) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, listed);
    await this.settled();
  }

  /** Presses a button, and returns the file that it saves. @param {string} button */
  async save(button) {
    const [download] = await Promise.all([
      this.page.waitForEvent("download"),
      this.page.getByRole("button", { name: button, exact: true }).click(),
    ]);
    const path = join(folder, download.suggestedFilename());
    await download.saveAs(path);
    await this.settled();
    return { path, bytes: readFileSync(path) };
  }

  modelText = async () => (await this.save("Save model")).bytes.toString();

  notices = () => this.page.locator("#notices").innerText();

  /** A headline figure, as it reads. @param {string} label */
  figure = (label) =>
    this.page
      .locator(".figures > div", { has: this.page.getByText(label, { exact: true }) })
      .locator(".figure")
      .innerText();

  /** The text of each cell of a table. @param {string} title */
  rows = (title) =>
    this.page
      .getByRole("region", { name: title })
      .locator("tbody tr")
      .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent ?? "")));

  /** Runs the command that the screen says it stands for, which must print what the screen has. */
  async agreesWithItsCommand() {
    const [command, ...lines] = ((await this.page.locator("#in-full pre").textContent()) ?? "").split("\n");
    const script = `acrefoot() { "$0" "$@"; }; ${command.slice(2)}`;
    const printed = execFileSync("sh", ["-c", script, ACREFOOT], { cwd: folder, encoding: "utf8", stdio: "pipe" });
    assert.equal(lines.slice(1).join("\n"), printed);
    return command.slice(2);
  }

  /** Checks the layout and the labels of the screen, and keeps its picture. @param {string} name */
  async inspect(name) {
    const faults = await this.page.evaluate(() => {
      const page = document.documentElement;
      const inputs = /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll("input, select, textarea")]);
      const unnamed = inputs.filter((input) => !input.labels?.length && !input.ariaLabel);
      const markup = document.querySelectorAll("#app :is(script, img, iframe, i, b, style)");
      return [
        ...(page.scrollWidth > page.clientWidth ? ["it scrolls sideways"] : []),
        ...unnamed.map((input) => `${input.id} has no label`),
        ...[...markup].map((element) => `a name became ${element.tagName}`),
      ];
    });
    const pictures = process.env.SCREENSHOTS;
    if (pictures) await this.page.screenshot({ path: join(pictures, `${name}.png`), fullPage: true });
    assert.deepEqual(faults, [], name);
  }

  /** Inspects every screen, with the first table of each unfolded. @param {string} name */
  async tour(name) {
    for (const id of await this.page.locator("nav a").evaluateAll((links) => links.map(({ id }) => id.slice(3)))) {
      await this.go(id);
      const folded = this.page.locator('.entry:first-of-type .fold[aria-expanded="false"]');
      while (await folded.count()) await folded.first().click();
      await this.page.evaluate(() => scrollTo(0, 0));
      await this.inspect(`${name}-${id}`);
    }
  }
}
