// The homography of point pairs, as `fit_homography` in calibration.py finds it. A test holds the two together.

import {
  applied,
  dot,
  inRows,
  inverse,
  mapped,
  mean,
  minus,
  product,
  scaled,
  singularPairs,
  solved,
  transposed,
} from "calibrate/matrices.js";

export const FLAT_BELOW = 1e-3; // width over length of points that count as lying on a line
const MAX_STEPS = 500;
const MAX_DAMPING = 1e12;
const SETTLED_BELOW = 1e-12; // share of the squared error that a step removes

/** Width over length of the points, less the one without which they lie best on a line. 0 for under four. */
export function flatness(points) {
  const distinct = [...new Map(points.map((point) => [String(point), point])).values()];
  if (distinct.length < 4) return 0;
  const ratios = distinct.map((left) => {
    const others = distinct.filter((point) => point !== left);
    const middle = mean(others);
    const [width, length] = singularPairs(others.map((point) => minus(point, middle)));
    return width.value / length.value;
  });
  return Math.min(...ratios);
}

/** From pixels to the ground, with the least error in pixels. Null if no camera can see the pairs so. */
export function fitHomography(pixels, ground) {
  const [fromGround, fromPixels] = [normalising(ground), normalising(pixels)];
  const sources = ground.map((point) => applied(fromGround, [...point, 1]));
  const targets = pixels.map((pixel) => mapped(fromPixels, pixel));
  const linear = product(inverse(fromPixels), linearHomography(sources, targets)).flat();
  const start = scaled(linear, 1 / linear[8]).slice(0, 8);
  const toPixels = inRows([...(sources.length > 4 ? refined(start, sources, pixels) : start), 1], 3);
  const toGround = product(inverse(fromGround), inverse(toPixels));
  const isSeen = toGround.flat().every(Number.isFinite) && sources.every((source) => dot(source, toPixels[2]) > 0);
  return isSeen ? toGround : null;
}

/** The map that centres the points and gives each axis unit spread. */
export function normalising(points) {
  const middle = mean(points);
  const [across, down] = mean(points.map((point) => minus(point, middle).map(Math.abs)));
  return inRows([1 / across, 0, -middle[0] / across, 0, 1 / down, -middle[1] / down, 0, 0, 1], 3);
}

/** The rows of H₁·s − u·H₃·s and H₂·s − v·H₃·s, by the entries of H. */
export const equations = (source, [u, v]) => [
  [...source, 0, 0, 0, ...scaled(source, -u)],
  [0, 0, 0, ...source, ...scaled(source, -v)],
];

function linearHomography(sources, targets) {
  return inRows(singularPairs(sources.flatMap((source, k) => equations(source, targets[k])))[0].vector, 3);
}

/** Levenberg–Marquardt on all entries but the last, which stays 1. */
function refined(start, sources, pixels) {
  let [best, damping] = [linearised(start, sources, pixels), 1e-6];
  for (let step = 0; step < MAX_STEPS && damping < MAX_DAMPING; step++) {
    const damped = best.normal.map((row, k) => row.with(k, row[k] * (1 + damping)));
    const tried = linearised(minus(best.entries, solved(damped, best.gradient)), sources, pixels);
    const gain = 1 - tried.cost / best.cost;
    [best, damping] = gain >= 0 ? [tried, damping / 10] : [best, damping * 10];
    if (Math.abs(gain) < SETTLED_BELOW) break;
  }
  return best.entries;
}

/** The squared errors e·e in pixels, with JᵀJ and Jᵀe for their Jacobian J. */
function linearised(entries, sources, pixels) {
  const [errors, slopes, homography] = [[], [], inRows([...entries, 1], 3)];
  for (const [k, source] of sources.entries()) {
    const [x, y, depth] = applied(homography, source);
    const image = [x / depth, y / depth];
    errors.push(...minus(image, pixels[k]));
    slopes.push(...equations(source, image).map((row) => scaled(row.slice(0, 8), 1 / depth)));
  }
  const columns = transposed(slopes);
  return { entries, cost: dot(errors, errors), normal: product(columns, slopes), gradient: applied(columns, errors) };
}
