// Cameras' names: which a rig file can hold, as `checked_name` and `Rig` in cameras.py decide it, and how they are shown.

const MAX_NAME_BYTES = 200;

const folded = (name) => name.toLowerCase().toUpperCase().toLowerCase(); // as Python's casefold, ß is ss
export const isSameName = (a, b) => folded(a) === folded(b);

/** Why a camera cannot have this name beside the others, or null. */
export function nameFault(name, others) {
  if (!/[^. ]/.test(name) || name === "<<") return `“${name}” cannot be a camera's name.`;
  if (/[/\\:]|(?! )[\p{C}\p{Z}]/u.test(name)) {
    return `“${name}” cannot be a camera's name: it names a folder, so it has no / \\ : or invisible character.`;
  }
  if (new TextEncoder().encode(name).length > MAX_NAME_BYTES) return `A name has at most ${MAX_NAME_BYTES} bytes.`;
  return others.some((other) => isSameName(other, name)) ? `Another camera is called “${name}”.` : null;
}

export const quoted = (cameras) => cameras.map(({ name }) => `“${name}”`).join(", ");

const WORDS = /\p{Lu}?[\p{Ll}\p{M}]+|\p{Lu}+(?!\p{Ll})|\p{N}+|./gsu;

/** A label for each camera. A long name keeps only the words at which the names part ways. */
export function shortNames(cameras, longest) {
  const all = cameras.map(({ name }) => name.match(WORDS));
  const forks = new Set(all.flatMap((words) => all.map((other) => words.findIndex((word, k) => word !== other[k]))));
  const shortened = (words) => {
    const label = words.map((word, k) => (forks.has(k) ? word : k === 0 || forks.has(k - 1) ? "…" : "")).join("");
    return label === "…" ? `${[...words.join("")].slice(0, longest - 1).join("")}…` : label;
  };
  const labels = cameras.map(({ name }, k) => (name.length > longest ? shortened(all[k]) : name));
  const isOwn = (label) => labels.indexOf(label) === labels.lastIndexOf(label);
  return new Map(cameras.map((camera, k) => [camera, isOwn(labels[k]) ? labels[k] : camera.name]));
}
