// The work with its history, and what is selected. The browser keeps the work across reloads, and for all tabs.

import { areaOf, outlineOf } from "calibrate/area.js";
import { calibrationOf, isSet } from "calibrate/calibration.js";
import { followOtherTabs, keepRecord, marksIn, ownRecord } from "calibrate/memory.js";
import { drawingOf } from "calibrate/plans.js";
import { firstWork } from "calibrate/rig_reading.js";

const [listeners, past, future] = [[], [], []];
let lastGesture = null;

export const state = {
  ...ownRecord(),
  camera: 0,
  mark: null,
  notice: null, // a message on the last action
  refusals: new Map(), // why a typed value was not taken, by what it was for
  isSafe: true, // whether the work is in the browser's store or in a file
};

export const current = () => state.work.cameras[state.camera];
export const onChange = (listener) => listeners.push(listener);
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
export const isUntouched = () => JSON.stringify(state.work) === JSON.stringify(firstWork());

/** Change what is shown, but not the work. */
export function show(changes) {
  Object.assign(state, changes);
  state.camera = Math.min(state.camera, state.work.cameras.length - 1);
  if (!current().marks[state.mark]) state.mark = null;
  for (const listener of listeners) listener();
}

/** Edit the work in place. Edits of one `gesture`, such as a drag, are undone together. */
export function change(edit, gesture = null) {
  const before = snapshot();
  state.notice = null;
  edit(state.work);
  if (JSON.stringify(state.work) !== before.work) {
    if (gesture === null || gesture !== lastGesture) past.push(before);
    [lastGesture, future.length] = [gesture, 0];
    state.isSafe = keepRecord(state);
  }
  show({});
}

/** Change what the browser keeps beside the work. */
export function remember(changes) {
  show({ ...changes, isSafe: keepRecord({ ...state, ...changes }) });
}

/** How many of these cameras' marks are in no file. */
export function unsavedMarks(cameras) {
  const inFiles = new Set([...state.saved, ...marksIn(firstWork().cameras)]);
  return marksIn(cameras).filter((mark) => !inFiles.has(mark)).length;
}

followOtherTabs((record) => {
  if (JSON.stringify(record.work) === JSON.stringify(state.work)) return show(record);
  past.push(snapshot());
  [lastGesture, future.length] = [null, 0];
  show({ ...record, mark: null, notice: { level: "note", text: "This page follows your work in another tab." } });
});

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);

function snapshot() {
  return { work: JSON.stringify(state.work), camera: state.camera, mark: state.mark };
}

/** It also goes to the camera that was changed, so that nothing is undone unseen. */
function travel(from, to) {
  if (!from.length) return;
  const { work, camera, mark } = from.pop();
  to.push({ ...snapshot(), camera });
  [state.work, lastGesture] = [JSON.parse(work), null];
  show({ camera, mark, notice: null, isSafe: keepRecord(state) });
}

export const groundPoints = () => state.work.cameras.flatMap(({ marks }) => marks.map((m) => m.ground).filter(isSet));

/** A grid covers the marks and the area, or else what the cameras look at. */
export function planDrawing() {
  const area = areaOf(state.work);
  const points = [...groundPoints(), ...(area ? outlineOf(area) : [])];
  const lookedAt = ({ view, size }) => view?.groundAt([size[0] / 2, size[1] * 0.75]);
  const seen = state.work.cameras.map(calibrationOf).map(lookedAt).filter(Boolean);
  return drawingOf(state.work.plan, points.length ? points : seen);
}
