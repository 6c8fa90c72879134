// What `lp.Camera` would make of a camera's marks, or else of the pose or homography in its entry.

import { FLAT_BELOW, fitHomography, flatness } from "calibrate/homography.js";
import { lensOf, withLensFile } from "calibrate/lens.js";
import { determinant, distance, inRows, inverse, mapped, minus } from "calibrate/matrices.js";
import { finiteNumbers } from "calibrate/numbers.js";
import { facingGround, homographyOfPose, standpoint } from "calibrate/projection.js";
import { FORMS } from "calibrate/rig_keys.js";
import { data } from "common/embedded.js";

export const LEAST_MARKS = 4;
export const ENOUGH_MARKS = 6; // of five, one can be far off and show nothing

/** A mark is a `pixel` and a `ground` point. Until both are clicked, some of their numbers are null. */
export const isSet = (point) => !point.includes(null);
export const isWhole = (mark) => isSet(mark.pixel) && isSet(mark.ground);

const known = new WeakMap();

/**
 * size, lens:  of its image, or null
 * fault:       why its whole marks give no calibration, or null
 * residuals:   in metres, for each whole mark; Infinity above the horizon
 * misses:      the same as steps in undistorted pixels, from the fit to the mark
 * form:        "points" if its marks count, else the key of its entry that does, else null
 * view:        the maps between pixels and the ground, and its standpoint; or null
 */
export function calibrationOf(camera) {
  const signature = JSON.stringify(camera);
  if (known.get(camera)?.signature !== signature) known.set(camera, { signature, ...calibrated(camera) });
  return known.get(camera);
}

function calibrated(camera) {
  const entry = withLensFile(camera) ?? {};
  const stated = finiteNumbers(entry.image_size ?? camera.entry.image_size, 2);
  const size = stated?.every((side) => side > 0) ? stated : (data.footage[camera.footage]?.size ?? null);
  const lens = lensOf(entry);
  const { fault, residuals, misses, homography } = fitMarks(camera.marks.filter(isWhole), size, lens);
  const form = fault ? (FORMS.find((key) => key in camera.entry) ?? null) : "points";
  const toGround = fault ? size && givenHomography(camera.entry, size, lens) : homography;
  return { size, lens, fault, residuals, misses, form, view: toGround && viewOf(toGround, size, lens) };
}

export function fitMarks(marks, size, lens) {
  const failed = (fault) => ({ fault, residuals: [] });
  if (marks.length < LEAST_MARKS) return failed("few");
  if (!size) return failed("sizeless");
  const pixels = marks.map(({ pixel }) => (lens ? lens.undistort(pixel) : pixel));
  const ground = marks.map((mark) => mark.ground);
  if (pixels.includes(null)) return failed("rim");
  if (flatness(pixels) <= FLAT_BELOW) return failed("flatPixels");
  if (flatness(ground) <= FLAT_BELOW) return failed("flatGround");
  const fitted = fitHomography(pixels, ground);
  const homography = fitted && facingGround(fitted, size, pixels[0]);
  if (!homography) return failed("impossible");
  const landings = pixels.map((pixel) => mapped(homography, pixel));
  const residuals = landings.map((point, k) => (point ? distance(point, ground[k]) : Infinity));
  const toPixels = inverse(homography);
  const misses = ground.map((point, k) => minus(pixels[k], mapped(toPixels, point) ?? [Infinity, Infinity]));
  return { fault: null, residuals, misses, homography };
}

function givenHomography(entry, size, lens) {
  if (entry.pose) return lens && homographyOfPose(entry.pose, lens);
  const numbers = finiteNumbers(entry.homography, 9);
  return numbers && facingGround(inRows(numbers, 3), size);
}

function viewOf(homography, size, lens) {
  const toPixels = inverse(homography);
  return {
    toPixels,
    // The image's y runs down, so a camera above right-handed axes reverses their turn.
    isMirrored: determinant(toPixels) > 0,
    ...standpoint(toPixels, size, lens),
    groundAt(pixel) {
      const ideal = lens ? lens.undistort(pixel) : pixel;
      return ideal && mapped(homography, ideal);
    },
    pixelAt(point) {
      const ideal = mapped(toPixels, point);
      return ideal && lens ? lens.distort(ideal) : ideal;
    },
  };
}
