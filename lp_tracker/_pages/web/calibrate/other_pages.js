// Unsaved marks from a page of other inputs, such as one with a camera less or with another rig file. They are offered
// and not restored, since cameras of the same names and sizes may have filmed another match.

import { calibrationOf, isWhole } from "calibrate/calibration.js";
import { marksIn, markText, otherRecords } from "calibrate/memory.js";
import { isSameName, quoted } from "calibrate/names.js";
import { counted } from "calibrate/numbers.js";
import { onceSure } from "calibrate/questions.js";
import { change, remember, state } from "calibrate/store.js";
import { data } from "common/embedded.js";

const records = otherRecords();
const accountedFor = records.flatMap(({ saved, taken }) => [...saved, ...taken]);

/** A message, or null. */
export function offerOfMarks() {
  const pairs = pairsOnOffer();
  if (!pairs.length) return null;
  const [marks, cameras] = [marksIn(pairs.map(({ theirs }) => theirs)), pairs.map(({ ours }) => ours)];
  const text = `Another page left ${counted(marks.length, "mark")} of ${quoted(cameras)} in this browser, unsaved.`;
  const actions = {
    "Use them": () => onceSure("Use the other page's marks", cameras, () => take(pairsOnOffer(), marks)),
    "Not here": () => remember({ ignored: [...state.ignored, ...marks] }),
  };
  return { level: "offer", text, actions };
}

/** The cameras of the newest record that has such marks, each with ours of its name and size. */
function pairsOnOffer() {
  const known = new Set([accountedFor, state.saved, state.taken, state.ignored, marksIn(state.work.cameras)].flat());
  const hasNews = ({ marks }) => marks.some((mark) => isWhole(mark) && !known.has(markText(mark)));
  const pairsOf = ({ work, names }) =>
    work.cameras.filter(hasNews).flatMap((theirs) => {
      const ours = counterpartOf(theirs, names[theirs.footage]);
      return ours ? [{ theirs, ours, work }] : [];
    });
  return records.map(pairsOf).find((pairs) => pairs.length) ?? [];
}

/** Either camera may have been renamed, so the names of their footage count too. */
function counterpartOf({ name, entry }, footageName = name) {
  return state.work.cameras.find(
    (camera) =>
      camera.footage !== null &&
      (isSameName(camera.name, name) || isSameName(data.footage[camera.footage].name, footageName)) &&
      (!entry.image_size || String(entry.image_size) === String(calibrationOf(camera).size)),
  );
}

function take(pairs, marks) {
  if (!pairs.length) return;
  const { plan, entries } = structuredClone(pairs[0].work);
  change((work) => {
    for (const { theirs, ours } of pairs) ours.marks = structuredClone(theirs.marks);
    work.plan = plan;
    if (entries.area) work.entries.area ??= entries.area;
    state.camera = work.cameras.indexOf(pairs[0].ours);
    state.notice = { level: "note", text: "Check that the marks lie on their spots in these pictures." };
  });
  remember({ taken: [...state.taken, ...marks], mark: null });
}
