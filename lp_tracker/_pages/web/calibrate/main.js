// Each part of the page follows the store by itself, once it is imported.

import "calibrate/camera_controls.js";
import "calibrate/files.js";
import "calibrate/keys.js";
import "calibrate/mark_table.js";
import "calibrate/messages.js";
import "calibrate/plan_controls.js";
import { spareCameras } from "calibrate/edits.js";
import { pictureOf } from "calibrate/pictures.js";
import { onceSure } from "calibrate/questions.js";
import { firstWork } from "calibrate/rig_reading.js";
import { canRedo, canUndo, change, current, isUntouched, onChange, redo, show, state, undo } from "calibrate/store.js";
import { byId } from "common/dom.js";

byId("undo").addEventListener("click", undo);
byId("redo").addEventListener("click", redo);
byId("show-help").addEventListener("click", () => byId("help").showModal());
onChange(() => {
  byId("undo").disabled = !canUndo();
  byId("redo").disabled = !canRedo();
});

// After the first click of a double click, another mark's × or another camera lies under the pointer.
const isRepeat = ({ detail, target }) => detail > 1 && target.matches("button:not([role=tab], [data-repeats])");
function ignoreRepeat(event) {
  if (!isRepeat(event)) return;
  event.preventDefault();
  event.stopPropagation();
}
addEventListener("click", ignoreRepeat, { capture: true });

const startOver = () => change(() => Object.assign(state, { work: firstWork(), mark: null }));
const restored = {
  level: "done",
  text: "Your earlier work on these cameras is back.",
  actions: { "Start over": () => onceSure("Start over", state.work.cameras, startOver) },
};
// A spare picture is offered to the cameras that have none, so one of those is then shown first.
const isFirst = ({ footage }) => (spareCameras().length ? footage === null : footage !== null);
show({ camera: Math.max(state.work.cameras.findIndex(isFirst), 0), notice: isUntouched() ? null : restored });
await pictureOf(current().footage)?.decode();
document.body.dataset.ready = "";
