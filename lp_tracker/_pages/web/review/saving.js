// pins.csv, and the commands that apply it.

import { byId, saveFile } from "common/dom.js";
import { data } from "common/embedded.js";
import { journal, markSaved, onJournalChange } from "review/journal.js";
import { guarded } from "review/names.js";
import { Detection } from "review/recording.js";
import { counted } from "review/words.js";

const NOT_KEPT = "This browser keeps no answers: save before you leave";

function cell(text) {
  const safe = guarded(text);
  return /[",;\t|]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function lineOf(key, { x, y }, notes) {
  const { view, frame } = Detection.ofKey(key);
  const texts = [journal.pins.get(key).name, ...(data.rig ? [view.camera] : []), ...notes];
  return [frame, x, y, ...texts.map(cell)].join(",");
}

/** The earlier files' lines come first, with their own points, notes and comments. */
function pinsText() {
  const [{ heading, columns, lines }, written] = [data.sheet, new Set()];
  const earlier = lines.flatMap((line) => {
    if (typeof line === "string") return [line];
    const { key } = Detection.at(line.place);
    written.add(key);
    return journal.pins.has(key) ? [lineOf(key, line, line.notes)] : [];
  });
  const added = Array.from(journal.pins.keys(), Detection.ofKey)
    .filter(({ key }) => !written.has(key))
    .map(({ key, view, row }) => lineOf(key, view.placeOf(row), Array(columns.length).fill("")));
  const header = ["frame", "x", "y", "name", ...(data.rig ? ["camera"] : []), ...columns.map(cell)].join(",");
  return [...heading, header, ...earlier, ...added, ""].join("\n");
}

export function save() {
  saveFile("pins.csv", pinsText(), "text/csv");
  markSaved();
  const earlier = data.pins.length ? " It takes the place of the earlier pins, and holds them too." : "";
  byId("saved-count").textContent = `The file has ${counted(journal.pins.size, "pin")}.${earlier}`;
  byId("saved").showModal();
}

function showStatus() {
  const { pins, isSaved, isKept } = journal;
  const status = counted(pins.size, "pin") + (isSaved ? "" : ", not saved yet");
  Object.assign(byId("status"), { textContent: isKept ? status : NOT_KEPT, className: isKept ? "faint" : "warning" });
}

for (const [index, code] of [byId("track-command"), byId("review-command")].entries()) {
  code.textContent = data.commands[index];
  code.nextElementSibling.addEventListener("click", () => {
    getSelection().selectAllChildren(code); // for a browser that keeps its clipboard from pages on the disk
    navigator.clipboard?.writeText(code.textContent).catch(() => {});
  });
}
byId("save").addEventListener("click", save);
onJournalChange(showStatus);
showStatus();
