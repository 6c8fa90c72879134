// The keyboard.

import { zoom } from "calibrate/camera_controls.js";
import { deleteMark, openMark } from "calibrate/edits.js";
import { save } from "calibrate/files.js";
import { nudge } from "calibrate/image_view.js";
import { scaled } from "calibrate/matrices.js";
import { current, redo, show, state, undo } from "calibrate/store.js";
import { byId, isTyping } from "common/dom.js";

const FINE_STEP = 0.1; // pixels
const arrow =
  (...step) =>
  ({ shiftKey }) =>
    nudge(scaled(step, shiftKey ? FINE_STEP : 1));
const deleteSelected = () => state.mark !== null && deleteMark(state.mark);

const PLAIN = {
  arrowleft: arrow(-1, 0),
  arrowright: arrow(1, 0),
  arrowup: arrow(0, -1),
  arrowdown: arrow(0, 1),
  delete: deleteSelected,
  backspace: deleteSelected,
  escape: () => (openMark() ? deleteMark(current().marks.indexOf(openMark())) : show({ mark: null, notice: null })),
  "+": () => zoom(1),
  "=": () => zoom(1),
  "-": () => zoom(-1),
  0: () => zoom(0),
  l: () => byId("lines").click(),
  "?": () => byId("help").showModal(),
};
const WITH_CONTROL = { s: save, y: redo, z: ({ shiftKey }) => (shiftKey ? redo() : undo()) };

addEventListener("keydown", (event) => {
  if (event.altKey || document.querySelector("dialog[open]")) return;
  const hasControl = event.ctrlKey || event.metaKey;
  const action = (hasControl ? WITH_CONTROL : PLAIN)[event.key?.toLowerCase()];
  const isForField = isTyping(event) && action !== save && !(hasControl && !event.target.matches("[data-is-edited]"));
  if (isTyping(event) && event.key === "Escape") {
    delete event.target.dataset.isEdited;
    event.target.blur();
    show({});
  } else if (action && !isForField) {
    event.preventDefault();
    if (!(event.repeat && action === save)) action(event);
  }
});
