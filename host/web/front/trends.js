// A series as a few years with lines between them, and as a number for every year.

/** Straight between the years given, and flat beyond them. @type {(points: [number, number][], year: number) => number} */
function onLine(points, year) {
  const [from, low] = points.findLast(([given]) => given <= year) ?? points[0];
  const [to, high] = points.find(([given]) => given > year) ?? [from, low];
  return to === from ? low : Number((low + ((high - low) * (year - from)) / (to - from)).toPrecision(15));
}

/** A number for each of the years, from a trend. @type {(trend: JsonTable, years: number[]) => number[]} */
export function byYear(trend, years) {
  /** @type {[number, number][]} */
  const points = Object.entries(trend).flatMap(([year, value]) =>
    typeof value === "number" && /^\d+$/.test(year) ? [[Number(year), value]] : [],
  );
  return points.length > 0 ? years.map((year) => onLine(points, year)) : [];
}

/** The first year, the last, and each at which the line bends. @type {(numbers: number[], years: number[]) => JsonTable} */
export function asTrend(numbers, years) {
  const at = (/** @type {number} */ place) => numbers[Math.min(place, numbers.length - 1)];
  const bends = (/** @type {number} */ place) =>
    Math.abs(at(place - 1) + at(place + 1) - 2 * at(place)) > 1e-12 * Math.abs(at(place));
  const kept = [...years.keys()].filter((place) => place === 0 || place === years.length - 1 || bends(place));
  return Object.fromEntries(kept.map((place) => [years[place], at(place) ?? ""]));
}
