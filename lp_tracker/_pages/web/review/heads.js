// The head of a lane: who the identity is, and the means to choose or name it.

import { byId, element } from "common/dom.js";
import { rename } from "review/answers.js";
import { answerWith, chipOf, samplesOf } from "review/cards.js";
import { laneClash } from "review/clashes.js";
import { focus, hovering, select } from "review/focus.js";
import { attempt, say } from "review/messages.js";
import { NO_TARGET } from "review/names.js";
import { confirmClash, meantName } from "review/naming.js";
import { cropOf } from "review/pictures.js";
import { isAsking, resume } from "review/queue.js";
import { sketchOf } from "review/sketch.js";
import { targetOf } from "review/targets.js";
import { clock, traits } from "review/words.js";

function askForName(target) {
  const [dialog, field, fault] = ["renaming", "new-name", "rename-fault"].map(byId);
  byId("renamed").textContent = `Name id ${target.identity.id}`;
  field.value = target.name ?? "";
  fault.textContent = "";
  byId("renamed-portrait").replaceChildren(cropOf(target.portrait) ?? sketchOf(target, null));
  byId("renamed-place").textContent = `▼ The name is pinned on its detection at ${clock(target.portrait.time, 1)}.`;
  const apply = async () => {
    const [name, wasAsking] = [await meantName(field.value, target.name), isAsking()];
    if (name !== target.name) await confirmClash(laneClash(target.identity, name));
    rename(target, name);
    say(`Id ${target.identity.id} is pinned as “${name}”.`);
    dialog.close();
    if (wasAsking && !isAsking()) resume();
  };
  byId("rename").onsubmit = (event) => {
    event.preventDefault();
    attempt(apply, (text) => fault.replaceChildren(text));
  };
  dialog.showModal();
  field.select();
}

function clickableCrop(sample) {
  const crop = cropOf(sample);
  return crop && Object.assign(crop, { title: `Go to ${clock(sample.time)}`, onclick: () => select(sample) });
}

export function headOf(identity) {
  const target = targetOf(identity);
  const button = (text, onclick) => element("button", { type: "button", onclick }, text);
  return element(
    "div",
    {
      className: "head",
      title: [target.name, traits(identity, true)].filter(Boolean).join("\n"),
      ...hovering(target),
    },
    chipOf(identity),
    element(
      "span",
      { className: "words" },
      element("b", { className: "line" }, target.name === NO_TARGET ? "no target" : (target.name ?? "")),
      element("span", { className: "line faint" }, traits(identity)),
    ),
    Boolean(focus.subject) && button("It’s this", () => answerWith(target)),
    button("Name…", () => askForName(target)),
    element("span", { className: "crops" }, ...samplesOf(target).map(clickableCrop)),
  );
}

byId("cancel-rename").addEventListener("click", () => byId("renaming").close());
