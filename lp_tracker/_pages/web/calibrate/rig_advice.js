// What is wrong between a camera and the rest of its rig: its axes, its place, its frame rate, the plan and the area.

import { areaOf, isInArea } from "calibrate/area.js";
import { calibrationOf, isWhole } from "calibrate/calibration.js";
import { COURTS } from "calibrate/courts.js";
import { accept, flipMarks, isAccepted, setEntry, takeAreaOfPlan } from "calibrate/edits.js";
import { distance, rounded } from "calibrate/matrices.js";
import { filmedRate, isSameRate, knownRate, lenderOfRate, ownRate } from "calibrate/rates.js";
import { isFromFile } from "calibrate/rig_reading.js";
import { current, groundPoints, state } from "calibrate/store.js";

const SAME_PLACE_WITHIN = 0.15; // of the court's length
const SAME_HEADING_WITHIN = Math.PI / 9;

export const message = (level, text, actions = {}) => ({ level, text, actions });

export function adviceInRig(camera) {
  const checks = [mirroring, twin, assumedSize, narrowArea, borrowedRate, otherRate];
  return checks.map((check) => check(camera, calibrationOf(camera))).filter(Boolean);
}

/** A warning of something that may be meant, until the user says so. */
function doubt(topic, text, actions) {
  const key = JSON.stringify(topic);
  return !isAccepted(key) && message("warning", text, { ...actions, "Keep it": () => accept(key) });
}

/** Cameras must agree. Those of the rig file have the say, else most do; a lone new one has nothing to agree with. */
function isRigMirrored() {
  const placed = state.work.cameras
    .map((camera) => ({ ...camera, ...calibrationOf(camera) }))
    .filter(({ view }) => view);
  const opened = placed.filter(({ fault, marks }) => fault || marks.some(isFromFile));
  if (!opened.length && placed.length < 2) return false;
  const voters = opened.length ? opened : placed;
  return 2 * voters.filter(({ view }) => view.isMirrored).length > voters.length;
}

function mirroring(_, { fault, view }) {
  if (!view) return null;
  if (view.isMirrored === isRigMirrored()) {
    return view.isMirrored && message("note", "This rig's axes are mirrored, which is harmless if all cameras agree.");
  }
  const text = view.isMirrored
    ? "The plan is mirrored: this camera shows the floor as if from below."
    : "The rig's other cameras have mirrored axes and this one has not, so they would disagree on where people are.";
  if (fault) return message("warning", `${text} Click marks to calibrate it anew.`);
  if (!state.work.plan.size) return message("warning", `${text} Are x and y swapped, or is one reversed?`);
  const swaps = { "Swap the side lines": () => flipMarks(1), "Swap the ends": () => flipMarks(0) };
  return message("warning", `${text} Take the swap that puts it on its true side.`, swaps);
}

/** A court looks the same from both ends, so a camera's marks fit as well when they are turned by 180°. */
function twin(camera, { fault, view }) {
  const length = state.work.plan.size?.[0];
  const isAlike = (other) =>
    other &&
    distance(other.position, view.position) < SAME_PLACE_WITHIN * length &&
    Math.cos(other.heading - view.heading) > Math.cos(SAME_HEADING_WITHIN);
  const other = !fault && state.work.cameras.find((each) => each !== camera && isAlike(calibrationOf(each).view));
  if (!other) return null;
  const text = `This camera and “${other.name}” seem to stand in one place and look the same way.`;
  const actions = { "Turn this one by 180°": () => flipMarks(0, 1) };
  const topic = ["twins", [camera.name, other.name].sort()];
  return doubt(topic, `${text} If they face each other, one has the court turned around.`, actions);
}

/** Corners and the middles of sides fit a plan of any size. */
function assumedSize({ marks }, { fault }) {
  const { kind, size } = state.work.plan;
  if (fault || !COURTS[kind]?.least || String(size) !== String(COURTS[kind].size) || isAccepted(kind)) return null;
  const fitsAnySize = ({ ground }) => ground.every((value, axis) => [0, size[axis] / 2, size[axis]].includes(value));
  if (!marks.filter(isWhole).every((mark) => fitsAnySize(mark) && !mark.isTyped && !isFromFile(mark))) return null;
  const text = `These marks fit a floor of any size. Measure it, and type that instead of ${size.join(" × ")} m.`;
  return message("unchecked", text, { "That is its size": () => accept(kind) });
}

function narrowArea() {
  const [area, { size }] = [areaOf(state.work), state.work.plan];
  if (!area || (size ? [[0, 0], size] : groundPoints()).every((point) => isInArea(area, point))) return null;
  const text = `The area leaves out ${size ? "a part of the plan" : "some marks"}. People outside it get no tracks.`;
  const everywhere = () => setEntry(state.work.entries, "area", null);
  return doubt(
    ["area", area, size],
    text,
    size ? { "Cover the plan": takeAreaOfPlan } : { "Track everywhere": everywhere },
  );
}

const rateText = (rate) => rounded(Number(rate), 3);

function borrowedRate(camera) {
  const lender = lenderOfRate(camera, state.work);
  if (!lender) return null;
  const text = "This camera's frame rate is not known. Fill in its “fps”, or “Rig fps” for all such cameras";
  return message("warning", `${text}, or it may get the ${rateText(knownRate(lender))} of “${lender.name}”.`);
}

function otherRate(camera) {
  const [filmed, own] = [filmedRate(camera), ownRate(camera, state.work)];
  if (!filmed || own === undefined) return null;
  const text = `This camera's footage has ${rateText(filmed)} frames a second`;
  if (isSameRate(filmed, own)) return message("note", `${text}, which is saved as its own rate.`);
  const actions = { [`Use ${rateText(filmed)}`]: () => setEntry(current().entry, "frame_rate", null) };
  return doubt(["rate", camera.name, own, filmed], `${text}, but its “fps” is ${own}.`, actions);
}
