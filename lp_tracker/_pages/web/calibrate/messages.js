// The next step, above the picture, and the camera's messages, below it.

import { adviceOn, hasWarning, isUnchecked, isUsable } from "calibrate/advice.js";
import { calibrationOf, ENOUGH_MARKS, isSet, isWhole, LEAST_MARKS } from "calibrate/calibration.js";
import { openMark } from "calibrate/edits.js";
import { refusals } from "calibrate/fields.js";
import { norm } from "calibrate/matrices.js";
import { metres } from "calibrate/numbers.js";
import { offerOfMarks } from "calibrate/other_pages.js";
import { current, onChange, state } from "calibrate/store.js";
import { byId, element } from "common/dom.js";

/** From pairs of a label and what a click does. */
export const buttons = (actions) => actions.map(([label, act]) => element("button", { onclick: () => act() }, label));

function nextStep() {
  const [camera, open] = [current(), openMark()];
  const [count, { view }] = [camera.marks.filter(isWhole).length, calibrationOf(camera)];
  const onPlan = state.work.plan.size ? "click the same spot on the plan" : "type its x and y in metres";
  if (open)
    return `Mark ${camera.marks.indexOf(open) + 1}: now ${isSet(open.pixel) ? onPlan : "click it in the picture"}.`;
  if (camera.footage === null) return "Without a picture, this camera is saved as the rig file has it.";
  if (!count && view) return "Check the lines. To calibrate anew, click a mark on the floor in the picture.";
  if (!count) return "Choose the plan on the right. Then click a mark on the floor in the picture, such as a corner.";
  if (count < LEAST_MARKS)
    return `Click another mark in the picture, far from the others. ${LEAST_MARKS - count} more will draw the lines.`;
  if (hasWarning(camera)) return "See the warning below the picture.";
  if (count < ENOUGH_MARKS)
    return `Check that the lines lie on the floor's. Click ${ENOUGH_MARKS - count} more, so that six marks check each other.`;
  if (isUnchecked(camera)) return "One check is still open: see the note below the picture.";
  const waiting = state.work.cameras.find((other) => !isUsable(other));
  return `Drag a mark to mend it, or add more. Then ${waiting ? `go on to “${waiting.name}”` : "save rig.yaml"}.`;
}

function summary() {
  const { view, residuals } = calibrationOf(current());
  if (!view) return [];
  const [x, y, z] = view.position.map((value) => value.toFixed(1));
  const usual = norm(residuals) / Math.sqrt(residuals.length);
  const fit = `${residuals.length} marks, with a residual of ${metres(usual)}. `;
  const place = `The camera stands near (${x}, ${y}), ${z} m up. Check that on the plan.`;
  return [{ level: "note", text: (residuals.length > LEAST_MARKS && Number.isFinite(usual) ? fit : "") + place }];
}

let shown = null;

onChange(() => {
  byId("step").textContent = nextStep();
  byId("step").classList.toggle("waiting", Boolean(openMark()));
  const refused = refusals().map(({ text, drop }) => ({ level: "error", text, actions: { "Leave it": drop } }));
  const messages = [state.notice, ...refused, offerOfMarks(), ...adviceOn(current()), ...summary()].filter(Boolean);
  if (JSON.stringify(messages) === shown) return;
  shown = JSON.stringify(messages);
  byId("messages").scrollTop = 0;
  const paragraph = ({ level, text, actions = {} }) =>
    element("p", { className: level }, text, ...buttons(Object.entries(actions)));
  byId("messages").replaceChildren(...messages.map(paragraph));
});
