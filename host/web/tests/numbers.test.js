import assert from "node:assert/strict";
import { test } from "node:test";
import { parseCells, parseNumber, showNumber } from "#numbers";
import { asTrend, byYear } from "#trends";

test("a number is read as it is written, or else left as text", () => {
  const read = { "1,200.5": 1200.5, " $1 200 ": 1200, "25_000": 25000, "1e15": 1e15, ".5": 0.5, "-3": -3, "": null };
  for (const [typed, number] of Object.entries(read)) assert.equal(parseNumber(typed, false), number);
  for (const typed of ["1,5", "0,125", "1.234,5", "12,34,567", "5%", "0x10", "1e999", "(500)", "5 af", "1 2"]) {
    assert.equal(parseNumber(typed, false), typed);
  }
  assert.equal(parseNumber("7.1%", true), 0.071);
});

test("what a field shows reads back as the same number", () => {
  for (const number of [0, 0.1234567, 999, 1000, 1234567.891, 1e15, 1e21, 1e-7, -12345]) {
    assert.equal(parseNumber(showNumber(number, true), false), number);
  }
});

test("cells keep their order and their gaps", () => {
  const cells = (/** @type {string} */ copied) => parseCells(copied, false);
  assert.equal(cells("1,200\r\n"), null);
  assert.deepEqual(cells("Demand (af)\r\n1,200\r\n\r\n1,400\r\n"), {
    values: [1200, "", 1400],
    years: null,
    heading: "Demand (af)",
  });
  assert.deepEqual(cells("2030\tTBD\n2031\t6"), { values: ["TBD", 6], years: [2030, 2031] });
  assert.deepEqual(cells("n/a\n2"), { values: ["n/a", 2], years: null });
  assert.deepEqual(cells("1\t2\t3"), { values: [1, 2, 3], years: null });
  const dated = { values: [5, 6], years: [2030, 2035] };
  assert.deepEqual(cells("Year\tUse\n2030\t5\n2035\t6"), dated);
  assert.deepEqual(cells("2030\t2035\n5\t6"), dated);
  assert.deepEqual(cells("Year\t2030\t2035\nUse\t5\t6"), dated);
  assert.match(String(cells("1\t2\n3\t4\n5\t6")), /one column/);
  assert.match(String(cells("2030\t1\n2030\t2")), /twice/);
});

test("a trend and a list hold the same series", () => {
  const years = [2027, 2028, 2029, 2030];
  assert.deepEqual(byYear({ 2025: 800, 2030: 1300 }, years), [1000, 1100, 1200, 1300]);
  assert.deepEqual(byYear({ 2028: 5, 2029: 7 }, years), [5, 5, 7, 7]);
  assert.deepEqual(asTrend([1000, 1100, 1200, 1300], years), { 2027: 1000, 2030: 1300 });
  assert.deepEqual(asTrend([9], years), { 2027: 9, 2030: 9 });
  assert.deepEqual(byYear(asTrend([600, 500, 200, 600], years), years), [600, 500, 200, 600]);
});
