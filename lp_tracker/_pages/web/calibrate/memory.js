// What the browser keeps. Each set of inputs has one record, whichever frame its page shows:
//   work:     see rig_reading.js
//   names:    of the footage that the work's cameras point to
//   time:     of the last change
//   saved:    the marks that were last saved or opened, each as its `markText`
//   taken:    marks that came from another record, and so need not be offered again
//   ignored:  marks of other records that the user does not want on this page
// A key that starts with WORK_ALONE holds only the work, of one page with its very pictures.

import { firstWork } from "calibrate/rig_reading.js";
import { data } from "common/embedded.js";
import { keep, keptKeys, recall } from "common/storage.js";

const [RECORD, WORK_ALONE] = ["calibration:", "calibrate:"];
const KEY = RECORD + data.inputsKey;

export const markText = ({ pixel, ground }) => String([pixel, ground]);
export const marksIn = (cameras) => cameras.flatMap(({ marks }) => marks.map(markText));

let lastKept = JSON.stringify(recall(KEY));

const recordOf = (work) => ({ work, names: [], time: 0, saved: [], taken: [], ignored: [] });

export function ownRecord() {
  const alone = recall(WORK_ALONE + data.key);
  return recall(KEY) ?? { ...recordOf(alone ?? firstWork()), taken: marksIn(alone?.cameras ?? []) };
}

/** Whether the browser took it. */
export function keepRecord({ work, saved, taken, ignored }) {
  const record = { work, names: data.footage.map(({ name }) => name), time: Date.now(), saved, taken, ignored };
  const isKept = keep(KEY, record);
  if (isKept) lastKept = JSON.stringify(record);
  return isKept;
}

/** The newest first. */
export function otherRecords() {
  const records = keptKeys(RECORD).flatMap((key) => (key === KEY ? [] : [recall(key)]));
  const alone = keptKeys(WORK_ALONE).map(recall).map(recordOf);
  return [...records, ...alone].filter((record) => record?.work?.cameras).sort((a, b) => b.time - a.time);
}

/** `take` gets this page's record whenever another tab has changed it. A tab that slept may have heard nothing. */
export function followOtherTabs(take) {
  const look = () => {
    const record = recall(KEY);
    if (!record || JSON.stringify(record) === lastKept) return;
    lastKept = JSON.stringify(record);
    take(record);
  };
  for (const event of ["storage", "focus", "pageshow"]) addEventListener(event, look);
}
