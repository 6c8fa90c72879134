// The chosen plan, a `kind` and a `size`, as lines and marks. A court has a corner at (0, 0) and its length along x.

import { COURTS } from "calibrate/courts.js";
import { distance, minus, plus, range, rounded, transposed } from "calibrate/matrices.js";

export const TYPED = "coordinates";
const DECIMALS = 4;
const SAME_WITHIN = 0.001; // metres
const LEAST_GRID = 0.1; // metres
const GRID_LINES = 12; // at most, along the longer side
const SPARE_ROOM = [5, 3]; // metres to each side of points that are too few to span a grid

export const planOfKind = (kind) => ({ kind, size: COURTS[kind]?.size ?? null });
export const sportOf = ({ kind }) => kind.split("-")[0];
export const isSamePoint = (a, b) => distance(a, b) < SAME_WITHIN;

/** `bounds` are its lowest and highest corner. Typed coordinates have a grid, with a `step`, around the points. */
export function drawingOf({ kind, size }, points = []) {
  return kind === TYPED ? grid(points) : court(COURTS[kind].quarter, size);
}

function court(quarter, [length, width]) {
  const [middle, side] = [length / 2, width / 2];
  const { lines, marks } = quarter(middle, side);
  const outline = [
    [0, 0],
    [0, side],
    [middle, side],
  ];
  const mirrors = [1, -1].flatMap((along) =>
    [1, -1].map((across) => ([x, y]) => [middle + along * (x - middle), side + across * y]),
  );
  const exact = (point) => point.map((value) => rounded(value, DECIMALS));
  return {
    bounds: [
      [0, 0],
      [length, width],
    ],
    lines: mirrors.flatMap((mirror) => [outline, ...lines].map((line) => line.map(mirror))),
    marks: mirrors.flatMap((mirror) => [[0, side], ...marks].map(mirror).map(exact)),
  };
}

function grid(points) {
  const middle = points[0] ?? SPARE_ROOM;
  const axes = transposed(
    points.length < 3 ? [...points, minus(middle, SPARE_ROOM), plus(middle, SPARE_ROOM)] : points,
  );
  const longer = Math.max(LEAST_GRID, ...axes.map((values) => Math.max(...values) - Math.min(...values)));
  const power = 10 ** Math.floor(Math.log10(longer / GRID_LINES));
  const step = power * [1, 2, 5, 10].find((factor) => power * factor * GRID_LINES >= longer);
  const [xs, ys] = axes.map((values) => {
    const [first, last] = [Math.floor(Math.min(...values) / step) - 1, Math.ceil(Math.max(...values) / step) + 1];
    return range(last - first + 1).map((k) => rounded((first + k) * step, DECIMALS));
  });
  const [xEnds, yEnds] = [xs, ys].map((values) => [values[0], values.at(-1)]);
  return {
    step: rounded(step, DECIMALS),
    bounds: transposed([xEnds, yEnds]),
    lines: [...xs.map((x) => yEnds.map((y) => [x, y])), ...ys.map((y) => xEnds.map((x) => [x, y]))],
    marks: xs.flatMap((x) => ys.map((y) => [x, y])),
  };
}

export const isDotOf = (plan, point) =>
  plan.kind !== TYPED && drawingOf(plan).marks.some((mark) => isSamePoint(mark, point));

/** For a file that names no plan: the court that has all these points as marks, or else typed coordinates. */
export function guessedPlan(points) {
  const fits = (plan) => points.every((point) => isDotOf(plan, point));
  return (points.length && Object.keys(COURTS).map(planOfKind).find(fits)) || planOfKind(TYPED);
}

/** A function that takes a mark of one plan to the same mark of another size of it, and leaves other points. */
export function carriedOver(from, to) {
  if (sportOf(from) !== sportOf(to) || from.kind === TYPED) return (point) => point;
  const [old, fresh] = [drawingOf(from).marks, drawingOf(to).marks];
  return (point) => fresh[old.findIndex((mark) => isSamePoint(mark, point))] ?? point;
}

export const planText = ({ kind, size }) => (COURTS[kind]?.least ? `${kind} ${size.join(" x ")}` : kind);

/** Null if the text is no `planText`. */
export function planOfText(text) {
  const [kind, length, , width] = text.trim().split(/\s+/);
  if (kind !== TYPED && !Object.hasOwn(COURTS, kind)) return null;
  const [size, least] = [[length, width].map(Number), COURTS[kind]?.least];
  if (!least) return planOfKind(kind);
  return size.every((side, axis) => Number.isFinite(side) && side >= least[axis]) ? { kind, size } : null;
}
