// The rig's area, outside which `track` ignores people.

import { range, rounded } from "calibrate/matrices.js";
import { finiteNumbers } from "calibrate/numbers.js";

const MARGIN = 3; // metres around the court, where players still run
const LATTICE_STEPS = 4;

/** The least x and y and the greatest, or null for everywhere. */
export const areaOf = ({ entries }) => finiteNumbers(entries.area, 4);

export const areaAround = ({ size }) => size && [-MARGIN, -MARGIN, ...size.map((side) => rounded(side + MARGIN, 2))];

export const isInArea = (area, point) => point.every((value, axis) => value >= area[axis] && value <= area[axis + 2]);

export const areaHolding = (points) =>
  [Math.min, Math.max].flatMap((extreme) => [0, 1].map((axis) => extreme(...points.map((point) => point[axis]))));

/** Evenly spread points, from corner to corner. */
export function latticeIn(area) {
  const shares = range(LATTICE_STEPS + 1).map((step) => step / LATTICE_STEPS);
  const [xs, ys] = [0, 1].map((axis) => shares.map((share) => (1 - share) * area[axis] + share * area[axis + 2]));
  return xs.flatMap((x) => ys.map((y) => [x, y]));
}

/** A closed line. */
export const outlineOf = ([left, bottom, right, top]) => [
  [left, bottom],
  [right, bottom],
  [right, top],
  [left, top],
  [left, bottom],
];
