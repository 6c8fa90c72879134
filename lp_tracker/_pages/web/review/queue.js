// The questions in their order, and the user's replies to whichever detection is the subject.

import * as answers from "review/answers.js";
import { laneClash, pinClash } from "review/clashes.js";
import { focus, look, select } from "review/focus.js";
import { journal, redo, undo } from "review/journal.js";
import { attempt, say } from "review/messages.js";
import { NO_TARGET, Refusal } from "review/names.js";
import { Detection, questions } from "review/recording.js";
import { clock } from "review/words.js";

export const isOpen = ({ key }) => !journal.pins.has(key) && !journal.skipped.has(key);
export const nextQuestion = () => questions.find(isOpen) ?? null;
export const isAsking = () => focus.subject?.key === nextQuestion()?.key;

export function resume() {
  look({ marked: [] });
  select(nextQuestion());
}

const listeners = [];
export const onReply = (listener) => listeners.push(listener);

/** What else a step has pinned, besides its subject. */
function otherPins(before, subject) {
  const added = [...journal.pins.keys()].filter((key) => !before.has(key) && key !== subject.key).map(Detection.ofKey);
  return added.length ? `Also pinned: ${added.map(({ id, time }) => `id ${id} at ${clock(time, 1)}`).join(", ")}.` : "";
}

/**
 * A reply that gives null, or the `outcome` to say, with any `name` that it pinned and the `targets` that it chose.
 * After a question comes the next; a clicked detection stays on show.
 */
function reply(action) {
  return (...given) =>
    attempt(() => {
      const [{ subject }, wasAsking, before] = [focus, isAsking(), journal.pins];
      const { outcome, name, targets } = (subject && action(subject, ...given)) ?? {};
      if (!outcome) return;
      const clash = name && clashOf(subject, name, targets, wasAsking);
      say([outcome, otherPins(before, subject), clash].filter(Boolean).join(" "), clash ? "warning" : "faint");
      for (const listener of listeners) listener();
      if (wasAsking) resume();
      else look({ marked: [] });
    });
}

const about = (subject, words) => ({ outcome: `The detection at ${clock(subject.time, 1)} ${words}.` });

/** One card for a question is meant to cut a wrong track. Any other answer may do so unawares. */
function clashOf(subject, name, targets, wasAsking) {
  if (wasAsking && targets.length === 1) return null;
  const joined = targets.length > 1 ? targets.filter(({ identity }) => identity) : [];
  return joined.map(({ identity }) => laneClash(identity, name)).find(Boolean) ?? pinClash(subject, name);
}

const pinnedAs = (subject, name, targets = []) => ({
  ...about(subject, name === NO_TARGET ? "is no target" : `is pinned as “${name}”`),
  name,
  targets,
});

/** These answers contradict a mark, which must not be dropped unseen. */
function refuseMarks() {
  if (focus.marked.length) throw new Refusal("A card is marked. Answer with a card or a name, or unmark it by Esc.");
}

export const identify = reply((subject, targets, typed) =>
  pinnedAs(subject, answers.identify(subject, targets, typed), targets),
);
export const nameAsOther = reply((subject) => {
  refuseMarks();
  return pinnedAs(subject, answers.nameAsOther(subject));
});
export const name = reply((subject, text) => {
  refuseMarks();
  answers.name(subject, text);
  return pinnedAs(subject, text);
});
export const correct = reply((subject, former, text) => {
  answers.correct(subject, former, text, isAsking());
  return { outcome: `“${former}” is now “${text}”, in all its pins.` };
});
export const reject = () => name(NO_TARGET);
export const skip = reply((subject) => {
  if (!isAsking()) return null;
  answers.skip(subject);
  return about(subject, "is skipped");
});
export const unpin = reply((subject) => {
  if (!journal.pins.has(subject.key)) return null;
  answers.unpin(subject);
  return about(subject, "has no pin now");
});

export function askAgain() {
  answers.askAgain();
  resume();
}

export function takeBack() {
  const step = undo();
  if (!step) return;
  say("Your last step is undone. R takes it again.");
  select(step.subject ? Detection.ofKey(step.subject) : nextQuestion());
}

export function takeAgain() {
  const [wasAsking, step] = [isAsking(), redo()];
  if (!step) return;
  say("The step is taken again.");
  select(step.subject && !wasAsking ? Detection.ofKey(step.subject) : nextQuestion());
}
