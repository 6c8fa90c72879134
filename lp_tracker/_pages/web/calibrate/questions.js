// The question before marks are thrown away. Undo would bring them back, but not after a reload.

import { counted } from "calibrate/numbers.js";
import { unsavedMarks } from "calibrate/store.js";
import { byId } from "common/dom.js";

/** Do what ends these cameras' marks: at once if they are all in a file, and else if the user agrees. */
export function onceSure(title, cameras, act) {
  const count = unsavedMarks(cameras);
  if (!count) return act();
  byId("question-title").textContent = `${title}?`;
  byId("question-loss").textContent = `This discards ${counted(count, "unsaved mark")}.`;
  byId("discard").onclick = () => act();
  byId("question").showModal();
}
