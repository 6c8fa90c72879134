// Names, spelled as the tracker will read them from pins.csv.

import { data } from "common/embedded.js";

export const NO_TARGET = "-";
const MISSING_VALUES = ["nan", "NaT", "<NA>"];
// As in _formats/spreadsheets.py.
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;
const GUARDED_FORMULA_START = /(^|[;\t\n])'(?=[\s"]*[=+\-@＝＋－＠])/g;
const PLAIN_NUMBER = /^[-+]?[0-9]+(\.[0-9]+)?$/;
// As in _data/spelling.py.
const INVISIBLE = /[\xad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff]|\u034f/g;
const LIGATURE_OR_WIDE = /[\ufb00-\ufb06０-９Ａ-Ｚａ-ｚ]/g;
const IDLE_JOINERS = /(?<!\P{ASCII})(\u200c|\u200d)+|(\u200c|\u200d)+(?!\P{ASCII})/gu;

/** A wish of the user's that the tracker would refuse. The message says why. */
export class Refusal extends Error {}

/** One spelling for texts that look alike. */
export const plainText = (text) =>
  text
    .replace(INVISIBLE, "")
    .replace(/\p{Cs}/gu, "")
    .replace(LIGATURE_OR_WIDE, (found) => found.normalize("NFKC"))
    .replace(/[\u2018\u2019\u02bc]/g, "'")
    .replace(/[\u2010\u2011]/g, "-")
    .replace(/[\s\p{Cc}]/gu, " ")
    .replace(IDLE_JOINERS, "")
    .normalize("NFC")
    .replace(/ +/g, " ")
    .trim();

export function spelled(typed) {
  const name = plainText(typed)
    .replace(GUARDED_FORMULA_START, "$1")
    .trim()
    .replace(/^(-?\p{Nd}+)\.0+$/u, "$1");
  if (!name) throw new Refusal("Type a name first.");
  if (MISSING_VALUES.includes(name)) throw new Refusal(`“${name}” reads as a missing value. Choose another name.`);
  if ([...name].length > data.longestName) throw new Refusal(`A name has at most ${data.longestName} characters.`);
  return name;
}

/** With an apostrophe before whatever a spreadsheet would run as a formula. */
export const guarded = (text) =>
  text === NO_TARGET || PLAIN_NUMBER.test(text) ? text : text.replace(FORMULA_START, "$1'");

/** A, B, …, AA and so on. Numbers would be taken for ids, which change with each run. */
export function freshName(taken) {
  const letters = (count) =>
    count < 0 ? "" : letters(Math.floor(count / 26) - 1) + String.fromCharCode(65 + (count % 26));
  let count = 0;
  while (taken.has(letters(count))) count++;
  return letters(count);
}

export const looksFresh = (name) => /^[A-Z]{1,2}$/.test(name);
