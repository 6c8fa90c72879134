// The rig's area, outside which `track` ignores people.

import { rounded } from "calibrate/matrices.js";
import { finiteNumbers } from "calibrate/numbers.js";

const MARGIN = 3; // metres around the court, where players still run

/** The least x and y and the greatest, or null for everywhere. */
export const areaOf = ({ entries }) => finiteNumbers(entries.area, 4);

export const areaAround = ({ size }) => size && [-MARGIN, -MARGIN, ...size.map((side) => rounded(side + MARGIN, 2))];

export const isInArea = (area, point) => point.every((value, axis) => value >= area[axis] && value <= area[axis + 2]);

/** A closed line. */
export const outlineOf = ([left, bottom, right, top]) => [
  [left, bottom],
  [right, bottom],
  [right, top],
  [left, top],
  [left, bottom],
];
