// Names that a reader would take for one.

const UNACCENTED = { ø: "o", ł: "l", đ: "d", ð: "d", ħ: "h", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th", ς: "σ" };
const LONG_NAME = 6; // letters, from which on a name can bear two slips

/** In lower case, with no accents. */
export const folded = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{Diacritic}(?<=\p{M})/gu, "")
    .replace(/./gu, (letter) => UNACCENTED[letter] ?? letter);

/** Letters that were left out, added or swapped. A changed one counts twice, since Tim is not Tom. */
function slips(one, other) {
  const table = Array.from({ length: one.length + 1 }, (_, row) => [row]);
  table[0] = Array.from({ length: other.length + 1 }, (_, column) => column);
  for (let row = 1; row <= one.length; row++) {
    for (let column = 1; column <= other.length; column++) {
      const isSwap = row > 1 && one[row - 1] === other[column - 2] && one[row - 2] === other[column - 1];
      table[row][column] = Math.min(
        table[row - 1][column] + 1,
        table[row][column - 1] + 1,
        one[row - 1] === other[column - 1] ? table[row - 1][column - 1] : Infinity,
        isSwap ? table[row - 2][column - 2] + 1 : Infinity,
      );
    }
  }
  return table.at(-1).at(-1);
}

/** Numbers and initials tell people apart, so they must agree. */
export function isRespelling(one, other) {
  const words = [one, other].map((name) => folded(name).match(/\p{N}+|[\p{L}\p{M}]+|\p{So}/gu) ?? []);
  const [first, second] = words.map((each) => each.join(""));
  const signs = words.map((each) => each.filter((word) => /^(\p{N}+|.)$/u.test(word)).join());
  const length = Math.min(first.length, second.length);
  if (first === second) return length > 0;
  return signs[0] === signs[1] && length > 2 && slips(first, second) <= (length < LONG_NAME ? 1 : 2);
}
