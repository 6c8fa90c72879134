// Numbers in a rig file's entries and in the page's fields.

import { rounded } from "calibrate/matrices.js";

export const isMapping = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

/** Flat, from lists or from the `data` of a ROS matrix. What is no number becomes NaN. */
export function numbersIn(value) {
  const values = (isMapping(value) ? value.data : value) ?? [];
  return [values].flat(Infinity).map((each) => (each === null || each === "" ? NaN : Number(each)));
}

/** The numbers, if they are finite and as many as one of the counts; otherwise null. */
export function finiteNumbers(value, ...counts) {
  const numbers = numbersIn(value);
  return counts.includes(numbers.length) && numbers.every(Number.isFinite) ? numbers : null;
}

/** A mapping's values under these keys, or a list as it is. */
export const inOrder = (value, keys) => (isMapping(value) ? [...keys].map((key) => value[key] ?? null) : value);

const LARGEST = 1e12; // as MAX_COORDINATE in limits.py

/** What was typed, with a decimal point or comma; NaN if it is no number. */
export function typedNumber(text) {
  const plain = text.trim().replace(",", ".").replace("−", "-");
  const isNumber = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Math.abs(Number(plain)) < LARGEST;
  return isNumber ? Number(plain) : NaN;
}

export const metres = (value) => `${value.toFixed(2)} m`;
export const pointText = (point) => `(${point.map((value) => rounded(value, 2)).join(", ")})`;
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
