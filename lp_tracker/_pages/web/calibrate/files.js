// Saving rig.yaml, and opening one.

import { hasWarning, isUnchecked, isUsable } from "calibrate/advice.js";
import { calibrationOf, isWhole } from "calibrate/calibration.js";
import { refuse } from "calibrate/edits.js";
import { refusals } from "calibrate/fields.js";
import { marksIn, markText } from "calibrate/memory.js";
import { quoted } from "calibrate/names.js";
import { onceSure } from "calibrate/questions.js";
import { knownRate, lenderOfRate } from "calibrate/rates.js";
import { openedWork } from "calibrate/rig_reading.js";
import { rigText, savedMarks } from "calibrate/rig_writing.js";
import { change, remember, show, state, unsavedMarks } from "calibrate/store.js";
import { Unreadable } from "calibrate/yaml_reader.js";
import { byId, element, saveFile } from "common/dom.js";
import { data } from "common/embedded.js";

const MAX_FILE_BYTES = 2 ** 18; // as MAX_SETTINGS_FILE_BYTES in limits.py
const chooser = byId("chooser");

/** The user first hears of all that the file would lack. `track` refuses a whole file for one unfinished camera. */
export function save() {
  document.activeElement.blur(); // takes what is being typed
  const { cameras } = state.work;
  const gaps = [...refusals().map(({ text }) => text), ...cameras.flatMap(gapsOf)];
  if (!gaps.length) return saveCameras(cameras);
  const areUsable = cameras.every(isUsable);
  byId("gaps").replaceChildren(...gaps.map((gap) => element("li", {}, gap)));
  byId("save-finished").textContent = areUsable ? "Save anyway" : "Save without them";
  byId("save-finished").disabled = !cameras.some(isUsable);
  for (const id of ["about-drafts", "save-draft"]) byId(id).hidden = areUsable;
  byId("unfinished").showModal();
}

function gapsOf(camera) {
  const { fault, form } = calibrationOf(camera);
  const [open, lender] = [camera.marks.findIndex((mark) => !isWhole(mark)), lenderOfRate(camera, state.work)];
  const isNewRate = lender && lender.footage !== null; // a camera with no picture is as the rig file had it
  const gaps = [
    !isUsable(camera) && `is not calibrated: it has ${fault === "few" ? "fewer than four marks" : "a warning"}.`,
    open >= 0 && `has a half-made mark, number ${open + 1}, which is left out.`,
    !savedMarks(camera) && camera.marks.some(isWhole) && `keeps its ${form}. Its marks give none, and are left out.`,
    isNewRate && `has no frame rate, and may get that of “${lender.name}”. Fill in its “fps”, or “Rig fps”.`,
  ];
  return gaps.filter(Boolean).map((gap) => `“${camera.name}” ${gap}`);
}

function saveCameras(cameras) {
  saveFile("rig.yaml", rigText(state.work, cameras), "application/yaml");
  remember({ saved: cameras.flatMap((camera) => savedMarks(camera) ?? []).map(markText) });
  show({
    notice: noticeOfSaving(cameras),
    refusals: new Map(),
    isSafe: state.isSafe || !unsavedMarks(state.work.cameras),
  });
}

function noticeOfSaving(cameras) {
  if (!cameras.every(isUsable)) return { level: "done", text: "Saved a draft as a download. Open it here to go on." };
  const [doubtful, unchecked] = [cameras.filter(hasWarning), cameras.filter(isUnchecked)];
  const lacksRate = !("frame_rate" in state.work.entries || cameras.some(knownRate));
  const cautions = [
    doubtful.length && `See the warning of ${quoted(doubtful)} first.`,
    lacksRate && "It has no frame rate: fill in “Rig fps”, unless the cameras' seqinfo.ini give it.",
    unchecked.length && `Not fully checked: ${quoted(unchecked)}.`,
  ].filter(Boolean);
  const text = "Saved rig.yaml as a download. Move it into the folder that holds the cameras' folders.";
  return { level: cautions.length ? "warning" : "done", text: [text, ...cautions].join(" ") };
}

async function textOf(file) {
  if (file.size > MAX_FILE_BYTES) throw new Unreadable("it is too large for a rig file");
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(await file.arrayBuffer());
  } catch {
    throw new Unreadable("it is not UTF-8 text");
  }
}

async function open(file) {
  const nameOf = ({ name }, index) => state.work.cameras.find(({ footage }) => footage === index)?.name ?? name;
  try {
    const work = openedWork(await textOf(file), data.footage.map(nameOf));
    const notice = { level: "done", text: `Opened ${file.name}. Undo brings back what was here.` };
    const replaceWork = () => {
      change(() => Object.assign(state, { work, camera: 0, mark: null, notice, refusals: new Map() }));
      remember({ saved: marksIn(work.cameras) });
    };
    onceSure(`Open ${file.name}`, state.work.cameras, replaceWork);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const remedy = "If lp-tracker track reads it, give it to lp-tracker calibrate as --rig.";
    refuse(`${file.name} is not opened: ${error.message}. ${remedy}`);
  }
}

byId("save").addEventListener("click", save);
byId("save-finished").addEventListener("click", () => saveCameras(state.work.cameras.filter(isUsable)));
byId("save-draft").addEventListener("click", () => saveCameras(state.work.cameras));
byId("open").addEventListener("click", () => chooser.click());
chooser.addEventListener("change", () => {
  if (chooser.files.length) open(chooser.files[0]);
  chooser.value = ""; // so that the same file can be opened again
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  open(event.dataTransfer.files[0]);
});
addEventListener("beforeunload", (event) => state.isSafe || event.preventDefault());
