// Numbers as people type them, and as spreadsheets copy them.

const PLAIN = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = /^[1-9]\d{0,2}([,_ \u00a0\u202f]\d{3})+(\.\d+)?$/;

/**
 * What is not clearly a number stays text, which the model then refuses: "1,5" is never guessed at.
 * @param {string} typed
 * @param {boolean} isShare Whether a percentage makes sense here.
 * @returns {number | string | null}
 */
export function parseNumber(typed, isShare) {
  const text = typed.trim();
  if (text === "") return null;
  const [, minus, digits = "", percent] = /^([-−])?[$€£]?\s*(.*?)\s*(%)?$/.exec(text) ?? [];
  const bare = GROUPED.test(digits) ? digits.replace(/[^\d.]/g, "") : digits;
  if (!PLAIN.test(bare) || (percent && !isShare)) return text;
  const number = percent ? Number((Number(bare) / 100).toPrecision(15)) : Number(bare);
  if (!Number.isFinite(number)) return text;
  return minus ? -number : number;
}

/** Every digit that the model has, with separators unless it is a year. @type {(value: Json | undefined, grouped: boolean) => string} */
export function showNumber(value, grouped) {
  const text = String(value ?? "");
  if (typeof value !== "number" || !grouped || text.includes("e")) return text;
  return text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

/**
 * Reads cells copied from a spreadsheet: a column or a row, with or without a heading, and with or
 * without years beside it. An empty cell stays in its place, so that no later year moves up.
 * @param {string} copied
 * @param {boolean} isShare
 * @returns {{ values: (number | string)[], years: number[] | null, heading?: string } | string | null} Text says what is
 *   wrong, and null that it is a single cell.
 */
export function parseCells(copied, isShare) {
  let rows = copied
    .replace(/[\r\n]+$/, "")
    .split(/\r\n|\r|\n/)
    .map((line) => line.split("\t"));
  const width = Math.max(...rows.map((row) => row.length));
  if (rows.length === 1 && width === 1) return null;
  const isYear = (/** @type {string} */ cell) => /^\s*(19|20|21|22)\d\d\s*$/.test(cell);
  if (
    rows.length === 1 ||
    (rows.length === 2 && width > 2) ||
    (rows.length === 2 && width === 2 && rows[0].every(isYear) && !isYear(rows[1][0]))
  ) {
    const across = rows;
    rows = Array.from({ length: width }, (_, column) => across.map((row) => row[column] ?? ""));
  }
  // A heading has letters and no digit at its start, so a mistyped number is not taken for one.
  const top = rows[0].at(-1)?.trim() ?? "";
  const isHeaded = /^[\p{L}(]/u.test(top) && !/^n\/?a$/i.test(top) && !isYear(rows[0][0]);
  if (isHeaded) rows.shift();
  const dated = rows.every((row) => row.length === 2 && isYear(row[0]));
  if (!dated && rows.some((row) => row.length > 1))
    return "Copy one column of numbers, or a column of years and one of numbers.";
  const years = dated ? rows.map((row) => Number(row[0])) : null;
  if (years && new Set(years).size < years.length) return "A year comes twice in those cells.";
  const values = rows.map((row) => parseNumber(row.at(-1) ?? "", isShare) ?? "");
  // With no years beside them, nothing shows that the first cell is not a volume in words.
  return isHeaded && !years ? { values, years, heading: top } : { values, years };
}
