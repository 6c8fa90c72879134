// The cards of those whom the subject may show.

import { byId, element } from "common/dom.js";
import { focus, hovering, look, onFocusChange } from "review/focus.js";
import { cropOf } from "review/pictures.js";
import { identify } from "review/queue.js";
import { mainView } from "review/recording.js";
import { sketchOf } from "review/sketch.js";
import { cardsFor, gapTo } from "review/targets.js";
import { clock, offset, traits, values } from "review/words.js";

let targets = [];

const keyOf = ({ identity, portrait }) => identity?.id ?? portrait.key;
const isMarked = (target) => focus.marked.includes(keyOf(target));

/** Those that the next answer will join. */
export const markedTargets = () => targets.filter(isMarked);

export function chipOf({ id, color }) {
  const chip = element("span", { className: "chip" }, String(id));
  chip.style.background = color;
  return chip;
}

/** The portrait first. */
export const samplesOf = ({ identity, portrait }) => [
  portrait,
  ...(identity?.samples ?? []).filter((sample) => sample.key !== portrait.key),
];

function whereabouts({ identity, portrait }, subject) {
  if (!identity) return `pinned at ${clock(portrait.time)}`;
  if (identity.id === subject.id) return "its id now";
  const gap = gapTo(identity, subject.time);
  if (!Number.isFinite(gap)) return "";
  return Math.abs(gap) <= mainView.hold / 2 ? "also in this frame" : `seen ${offset(gap)}`;
}

/** Says when a sketch's portrait is, and goes there. */
function portraitLink({ portrait }, subject) {
  const onclick = (event) => {
    event.stopPropagation();
    look({ time: portrait.time, view: portrait.view.pictures ? portrait.view : focus.view, isPlaying: false });
  };
  const when = portrait.key === subject.key ? "this one" : offset(portrait.time - subject.time);
  return element(
    "span",
    { className: "portrait", title: "Look at the detection that this card pins", onclick },
    `▼ ${when}`,
  );
}

function cardOf(target, index) {
  const { identity, name, percent } = target;
  const crops = samplesOf(target).map(cropOf);
  const readings = identity && element("span", { className: name === null ? "" : "faint" }, values(identity));
  const likelihood = percent === undefined ? "" : `${percent || "<1"}%`;
  return element(
    "button",
    {
      type: "button",
      className: "card",
      title: [name, identity && traits(identity, true)].filter(Boolean).join("\n"),
      onclick: (event) => choose(index, event.shiftKey),
      ...hovering(target),
    },
    element(
      "span",
      { className: "title" },
      element("kbd", {}, String(index + 1)),
      element("span", { className: "faint spacer" }, likelihood),
      identity && chipOf(identity),
    ),
    element("span", { className: "crops" }, ...(crops[0] ? crops : [sketchOf(target, focus.subject)])),
    element("span", { className: "line traits" }, name !== null && element("b", {}, `${name} `), readings),
    element("span", { className: "line faint" }, whereabouts(target, focus.subject)),
    !crops[0] && portraitLink(target, focus.subject),
  );
}

function showMarks() {
  for (const [index, target] of targets.entries()) byId("cards").children[index].ariaPressed = isMarked(target);
}

export function showCards() {
  targets = focus.subject ? cardsFor(focus.subject) : [];
  byId("cards").replaceChildren(...targets.map(cardOf));
  byId("legend").hidden = !byId("cards").querySelector(".sketch");
  showMarks();
}

/** Answer with a target, and with the marked ones. */
export const answerWith = (target) =>
  identify([target, ...markedTargets().filter((each) => keyOf(each) !== keyOf(target))]);

/** Answer with a card, or only mark it. */
export function choose(index, onlyMarks) {
  const target = targets[index];
  if (!target) return;
  if (!onlyMarks) {
    answerWith(target);
    return;
  }
  const others = focus.marked.filter((key) => key !== keyOf(target));
  look({ marked: isMarked(target) ? others : [...others, keyOf(target)] });
}

onFocusChange(({ marked }) => marked && showMarks());
