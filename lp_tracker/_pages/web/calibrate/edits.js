// What a user can do to the work.

import { areaAround, areaOf } from "calibrate/area.js";
import { calibrationOf, isSet, isWhole } from "calibrate/calibration.js";
import { clamp, rounded } from "calibrate/matrices.js";
import { nameFault } from "calibrate/names.js";
import { carriedOver, isDotOf, sportOf } from "calibrate/plans.js";
import { change, current, groundPoints, show, state } from "calibrate/store.js";
import { data } from "common/embedded.js";

const PIXEL_DECIMALS = 1;
const GROUND_DECIMALS = 4;

export const refuse = (text) => show({ notice: { level: "error", text } });

/** The mark that waits for its other half, if any. */
export const openMark = () => current().marks.find((mark) => !isWhole(mark));

/** The nearest point inside the picture, as it is saved. */
export function asPixel(point) {
  return point.map((value, axis) => rounded(clamp(value, 0, calibrationOf(current()).size[axis]), PIXEL_DECIMALS));
}

/** Give the open mark, or else a new one, its "pixel" or its "ground" point. */
export function place(side, point) {
  change(() => {
    const { marks } = current();
    if (!openMark()) marks.push({ pixel: [null, null], ground: [null, null] });
    state.mark = marks.indexOf(openMark());
    put(marks[state.mark], side, point);
  });
}

export function moveMark(index, side, point, gesture) {
  change(() => {
    put(current().marks[index], side, point);
    state.mark = index;
  }, gesture);
}

function put(mark, side, point) {
  mark[side] = [...point];
  if (side === "ground") mark.isTyped = !isDotOf(state.work.plan, point);
}

export function typeIntoMark(index, side, axis, value) {
  change(() => {
    const mark = current().marks[index];
    mark[side] = mark[side].with(axis, value);
    if (side === "ground") mark.isTyped = true;
    state.mark = index;
  });
}

export function deleteMark(index) {
  change(() => {
    current().marks.splice(index, 1);
    state.mark = null;
  });
}

function moveGround(marks, move) {
  for (const mark of marks) if (isSet(mark.ground)) mark.ground = [...move(mark.ground)];
}

/** Move the camera's marks to the other side of the court along these axes, 0 for x and 1 for y. */
export function flipMarks(...axes) {
  const flip = (value, axis) => rounded(state.work.plan.size[axis] - value, GROUND_DECIMALS);
  change(() =>
    moveGround(current().marks, (point) => point.map((each, k) => (axes.includes(k) ? flip(each, k) : each))),
  );
}

/** What was taken from the plan follows it: marks on its dots, and the area around it. What was typed stays. */
export function choosePlan(plan) {
  change((work) => {
    const [old, marks] = [work.plan, work.cameras.flatMap((camera) => camera.marks)];
    const [typed, clicked] = [true, false].map((isTyped) => marks.filter((mark) => Boolean(mark.isTyped) === isTyped));
    moveGround(clicked, carriedOver(old, plan));
    if (plan.size && old.size && String(areaOf(work)) === String(areaAround(old))) work.entries.area = areaAround(plan);
    work.plan = plan;
    if (!plan.size || !old.size || !groundPoints().length) return;
    const note = (text) => Object.assign(state, { notice: { level: "note", text } });
    if (sportOf(plan) !== sportOf(old)) note("The marks keep their x and y. Drag each to its dot on this plan.");
    else if (typed.length) note("Marks that you typed keep their x and y. Those that you clicked follow their dots.");
  });
}

export const takeAreaOfPlan = () => setEntry(state.work.entries, "area", areaAround(state.work.plan));

/** Say that what a warning is about is as meant. The topic holds the values, so other values warn again. */
export const accept = (topic) => change((work) => Object.assign(work, { accepted: [...(work.accepted ?? []), topic] }));
export const isAccepted = (topic) => Boolean(state.work.accepted?.includes(topic));

/** Of the rig's entries or a camera's. Null removes the key. */
export function setEntry(entries, key, value) {
  change(() => {
    if (value === null) delete entries[key];
    else entries[key] = value;
  });
}

/** Returns why not, if the camera cannot have the name. */
export function rename(name) {
  const camera = current();
  const others = state.work.cameras.filter((other) => other !== camera).map((other) => other.name);
  const picksByName = typeof camera.entry.intrinsics === "string" && !("kalibr_camera" in camera.entry);
  const fault = picksByName
    ? "This camera's name may pick its lens in its calibration file, so rename it in rig.yaml."
    : nameFault(name, others);
  return fault ?? change(() => Object.assign(camera, { name }));
}

export function removeCamera() {
  change((work) => {
    const [{ name }] = work.cameras.splice(state.camera, 1);
    Object.assign(state, { mark: null, notice: { level: "note", text: `“${name}” is removed. Undo brings it back.` } });
  });
}

/** Cameras that hold nothing but a picture, which may be that of a camera in the rig file under another name. */
export function spareCameras() {
  const isBare = (camera) => !camera.marks.length && !calibrationOf(camera).form;
  return state.work.cameras.filter((camera) => camera.footage !== null && isBare(camera));
}

export function takePictureOf(spare) {
  change((work) => {
    const camera = Object.assign(current(), { footage: spare.footage });
    if ("frame_rate" in spare.entry) camera.entry.frame_rate ??= spare.entry.frame_rate;
    work.cameras.splice(work.cameras.indexOf(spare), 1);
    state.camera = work.cameras.indexOf(camera);
  });
}

/** Make the camera's image_size that of its picture, and scale its marks to it. */
export function adoptPictureSize() {
  change(() => {
    const camera = current();
    const [old, size] = [calibrationOf(camera).size, data.footage[camera.footage].size];
    const scale = (value, axis) => rounded((value * size[axis]) / old[axis], PIXEL_DECIMALS + 1);
    for (const mark of camera.marks) if (isSet(mark.pixel)) mark.pixel = mark.pixel.map(scale);
    camera.entry.image_size = size;
  });
}
