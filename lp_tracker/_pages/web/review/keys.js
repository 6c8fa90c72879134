// The keyboard, in any layout: a key means the sign that it types, and only failing that its place.

import { byId, isTyping } from "common/dom.js";
import { choose } from "review/cards.js";
import { say } from "review/messages.js";
import { step, togglePlay } from "review/player.js";
import * as queue from "review/queue.js";
import { save } from "review/saving.js";
import { showAll, zoomStep } from "review/span.js";
import { nextView } from "review/stage.js";
import { MOST_CARDS } from "review/targets.js";

const MODIFIERS = ["Shift", "AltGraph", "CapsLock"];
const OTHER_SCRIPT = /^(?!\p{Script=Latin})[\p{L}\p{M}]+$/u;

const showHelp = () => byId("keys").showModal();

/** Where digits need Shift, as in French, it cannot also mean "this one too". */
let marksNext = false;
function markNext() {
  marksNext = true;
  say("Press the number of the card to mark.");
}

const ONCE = {
  n: () => byId("name").focus(),
  m: markNext,
  o: queue.nameAsOther,
  x: queue.reject,
  s: queue.skip,
  u: queue.takeBack,
  r: queue.takeAgain,
  delete: queue.unpin,
  backspace: queue.unpin,
  escape: queue.resume,
  v: nextView,
  " ": togglePlay,
  0: showAll,
  "?": showHelp,
};
const REPEATED = {
  arrowleft: (event) => step(-1, event.shiftKey),
  arrowright: (event) => step(1, event.shiftKey),
  "+": () => zoomStep(1),
  "=": () => zoomStep(1),
  "-": () => zoomStep(-1),
};
const WITH_CONTROL = {
  z: (event) => (event.shiftKey ? queue.takeAgain() : queue.takeBack()),
  y: queue.takeAgain,
  s: save,
};

/** What the key types, if the page knows that. Else the digit or, for another script, the letter of its place. */
function signOf(event) {
  const typed = event.key.toLowerCase();
  if (typed in ONCE || typed in REPEATED || /^\d$/.test(typed) || event.getModifierState("AltGraph")) return typed;
  const [, digit, letter] = event.code.match(/^(?:Digit(\d)|Key([A-Z]))$/) ?? [];
  return digit ?? (letter && OTHER_SCRIPT.test(typed) ? letter.toLowerCase() : typed);
}

function actionOf(event, onlyMarks) {
  const sign = signOf(event);
  const once = (action) => action && (() => event.repeat || action(event));
  if (event.ctrlKey || event.metaKey) return (sign === "s" || !isTyping(event)) && once(WITH_CONTROL[sign]);
  if (isTyping(event) || (sign === " " && event.target.matches("button, input"))) return null;
  if (sign >= 1 && sign <= MOST_CARDS) {
    return once(() => choose(sign - 1, onlyMarks || (event.shiftKey && event.key !== sign)));
  }
  return once(ONCE[sign]) ?? REPEATED[sign];
}

addEventListener("keydown", (event) => {
  if (event.altKey || !event.key || event.isComposing || MODIFIERS.includes(event.key)) return;
  if (document.querySelector("dialog[open]")) return;
  if (isTyping(event) && event.key === "Escape") event.target.blur();
  const action = actionOf(event, marksNext);
  if (marksNext && !event.repeat) {
    marksNext = false;
    say("");
  }
  if (!action) return;
  event.preventDefault();
  action(event);
});
byId("help").addEventListener("click", showHelp);
