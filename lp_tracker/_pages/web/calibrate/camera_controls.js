// The cameras' tabs, and the fields of the one that is shown.

import { statusOf } from "calibrate/advice.js";
import { removeCamera, rename, setEntry, spareCameras, takePictureOf } from "calibrate/edits.js";
import { fill, onEntry, onNumber } from "calibrate/fields.js";
import { redraw, viewport } from "calibrate/image_view.js";
import { buttons } from "calibrate/messages.js";
import { shortNames } from "calibrate/names.js";
import { choosePicture, chosenRank } from "calibrate/pictures.js";
import { RATE } from "calibrate/plan_controls.js";
import { onceSure } from "calibrate/questions.js";
import { ownRate } from "calibrate/rates.js";
import { current, onChange, show, state } from "calibrate/store.js";
import { byId, element } from "common/dom.js";
import { data } from "common/embedded.js";

const ZOOM_STEP = 1.6;
const LONGEST_NAME = 18; // characters
const STATUSES = {
  good: "calibrated, and its marks check each other",
  unchecked: "calibrated, but not checked by enough marks",
  doubtful: "has a warning",
  unfinished: "not calibrated yet",
};
const tabs = byId("cameras");

export function zoom(steps) {
  if (steps) viewport.zoomBy(ZOOM_STEP ** steps);
  else viewport.fit();
  redraw();
}

onEntry(byId("name"), (name) => rename(name.trim()));
onNumber(byId("camera-rate"), (rate) => setEntry(current().entry, "frame_rate", rate), RATE);
byId("remove").addEventListener("click", () => onceSure(`Remove “${current().name}”`, [current()], removeCamera));
byId("lines").addEventListener("change", () => show({}));
byId("zoom-in").addEventListener("click", () => zoom(1));
byId("zoom-out").addEventListener("click", () => zoom(-1));
byId("fit").addEventListener("click", () => zoom(0));
byId("picture").addEventListener("change", ({ target }) => {
  choosePicture(current().footage, target.selectedIndex);
  target.blur(); // or the arrow keys would go on choosing
  redraw();
});

/** Tabs are kept, since one that is replaced between a press and its release gets no click. */
function showTabs() {
  const { cameras } = state.work;
  while (tabs.children.length > cameras.length) tabs.lastChild.remove();
  while (tabs.children.length < cameras.length) {
    const camera = tabs.children.length;
    tabs.append(element("button", { role: "tab", onclick: () => show({ camera, mark: null, notice: null }) }));
  }
  const labels = shortNames(cameras, LONGEST_NAME);
  for (const [index, camera] of cameras.entries()) {
    const [tab, status] = [tabs.children[index], statusOf(camera)];
    if (tab.textContent !== labels.get(camera)) tab.textContent = labels.get(camera);
    Object.assign(tab, { className: status, title: `${camera.name}: ${STATUSES[status]}`, ariaLabel: camera.name });
    tab.ariaSelected = String(index === state.camera);
  }
}

function showFootage() {
  const footage = data.footage[current().footage];
  const options = (footage?.pictures ?? []).map((label) => element("option", {}, label));
  byId("picture").replaceChildren(...options);
  byId("picture").selectedIndex = chosenRank(current().footage) ?? -1;
  byId("picture").hidden = options.length < 2;
  byId("file").textContent = footage?.file ?? "";
  byId("file").title = footage ? `${footage.file}, ${footage.size.join(" × ")}` : "";
  byId("no-picture").hidden = Boolean(footage);
  const offers = spareCameras().map((spare) => [`Use ${data.footage[spare.footage].file}`, () => takePictureOf(spare)]);
  byId("spare-pictures").replaceChildren(...buttons(offers));
}

onChange(() => {
  showTabs();
  showFootage();
  fill(byId("name"), current().name);
  fill(byId("camera-rate"), ownRate(current(), state.work));
  byId("remove").disabled = state.work.cameras.length < 2;
});
