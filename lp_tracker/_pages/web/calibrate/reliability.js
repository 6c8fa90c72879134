// What a camera's marks can tell about each other. A wrong mark pulls the fit to itself, so that its own residual may
// be the smallest. Each mark is therefore left out in turn, and the others are asked.

import { ENOUGH_MARKS, fitMarks } from "calibrate/calibration.js";
import { equations, normalising } from "calibrate/homography.js";
import {
  applied,
  dot,
  identity,
  mapped,
  minus,
  norm,
  plus,
  product,
  scaled,
  solved,
  sum,
  transposed,
} from "calibrate/matrices.js";
import { data } from "common/embedded.js";

const CLICK_ERROR = 0.001; // of the picture's diagonal: the deviation of a careful click
const BEYOND_CHANCE = 13.8; // χ² with two degrees of freedom, which one good mark in a thousand exceeds
// A spot is loose if its deviation exceeds both of these, since far away one pixel spans much floor.
const LOOSE_METRES = 0.5; // which the tracker's own fit still mends
const LOOSE_CLICKS = 8; // click errors
const UNKNOWNS = 8;
const RIDGE = 1e-10; // so that marks which fix no homography give a huge variance, and not a singular matrix
const MOST_REFITS = 24;

const squared = (vectors) => sum(vectors.map((vector) => dot(vector, vector)));

/** Of a click along one axis, in square pixels: a careful one's, or more if these marks scatter more. */
const clickVariance = (size, cost, count) => Math.max((CLICK_ERROR * norm(size)) ** 2, cost / (2 * count - UNKNOWNS));

/**
 * Of six or more marks, at these spots of the floor:
 *   shift:  the most metres by which the floor moves without a mark that contradicts the others, or 0
 *   loose:  null, or the `point` that the others fix worst without one `mark`, if they fix it too badly
 */
export function reliabilityOf({ size, misses, view }, marks, spots) {
  const slopesAt = slopesOfFit(view.toPixels, marks);
  const [own, floor] = [marks.map(({ ground }) => slopesAt(ground)), spots.map(slopesAt)];
  const rows = transposed(own.flatMap(({ inPixels }) => inPixels));
  const normal = product(rows, transposed(rows));
  let [shift, loose] = [0, null];
  for (const [k, mark] of marks.entries()) {
    const { covariance, step, gain } = without(normal, own[k].inPixels, misses[k]);
    const variance = clickVariance(size, squared(misses) - gain, marks.length - 1);
    const spread = (slopes) => Math.sqrt(sum(slopes.map((row) => dot(row, applied(covariance, row)))));
    for (const { point, inMetres, inPixels } of [own[k], ...floor]) {
      if (gain > BEYOND_CHANCE * variance) shift = Math.max(shift, norm(applied(inMetres, step)));
      const excess = Math.min((Math.sqrt(variance) * spread(inMetres)) / LOOSE_METRES, spread(inPixels) / LOOSE_CLICKS);
      if (excess > (loose?.excess ?? 1)) loose = { excess, point, mark };
    }
  }
  return { shift, loose };
}

/** A function that tells how a point moves, on the floor and in the picture, with each of the fit's unknowns. */
function slopesOfFit(toPixels, marks) {
  const toUnit = normalising(marks.map(({ ground }) => ground));
  return (point) => {
    const [unit, [u, v, depth]] = [mapped(toUnit, point), applied(toPixels, [...point, 1])];
    const inMetres = equations([...unit, 1], unit).map((row, k) => scaled(row.slice(0, UNKNOWNS), 1 / toUnit[k][k]));
    const pixelsPerMetre = [u, v].map((value, k) =>
      scaled(minus(toPixels[k], scaled(toPixels[2], value / depth)).slice(0, 2), 1 / depth),
    );
    return { point, inMetres, inPixels: product(pixelsPerMetre, inMetres) };
  };
}

/** For a mark with slopes J and miss e: covariance C = (N − JᵀJ)⁻¹, step C·Jᵀe, and the fall in the squared misses. */
function without(normal, slopes, miss) {
  const [columns, units] = [transposed(slopes), identity(UNKNOWNS)];
  const rest = product(columns, slopes).map((row, k) =>
    plus(minus(normal[k], row), scaled(units[k], RIDGE * normal[k][k])),
  );
  const covariance = units.map((unit) => solved(rest, unit));
  const pull = applied(columns, miss);
  const step = applied(covariance, pull);
  return { covariance, step, gain: dot(miss, miss) + dot(pull, step) };
}

/**
 * The marks of which each could be the only wrong one, and the metres within which the others then agree. Of three on
 * a line, any explains an error along it. These are whole fits, since a gross error is not linear.
 */
export function suspectsAmong(marks, { size, lens, residuals }) {
  if (marks.length < ENOUGH_MARKS) return { suspects: [] };
  const byResidual = [...marks.keys()].sort((a, b) => residuals[b] - residuals[a]);
  const fits = byResidual.slice(0, MOST_REFITS).map((k) => {
    const { fault, residuals, misses } = fitMarks(marks.toSpliced(k, 1), size, lens);
    return { mark: marks[k], fault, cost: fault ? Infinity : squared(misses), within: Math.max(...residuals) };
  });
  const [best] = fits.toSorted((a, b) => a.cost - b.cost);
  if (best.fault || best.within > data.maxResidual) return { suspects: [] };
  const bound = best.cost + BEYOND_CHANCE * clickVariance(size, best.cost, marks.length - 1);
  const isSuspect = ({ fault, cost }) => cost <= bound || fault?.startsWith("flat"); // such a rest clears no mark
  return { suspects: fits.filter(isSuspect).map(({ mark }) => mark), within: best.within };
}
