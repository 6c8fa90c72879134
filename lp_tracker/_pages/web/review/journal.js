// The pins: the earlier ones, changed by each of the user's steps in turn. The browser keeps the steps.

import { data } from "common/embedded.js";
import { keep, recall } from "common/storage.js";
import { NO_TARGET, plainText, Refusal } from "review/names.js";
import { Detection } from "review/recording.js";

const STORE = `review:${data.key}`;
const earlierPins = data.pins.map(({ place, name }) => [Detection.at(place).key, { name }]);

/**
 * `pins` maps a detection's key to its `name`. One that `stands` for its identity is that identity's portrait.
 * A step has its `subject`, and `changes` (keys with pins or null) or `skips`. The `undone` can be taken again.
 */
export const journal = { steps: [], undone: [], pins: new Map(), skipped: new Set(), isSaved: true, isKept: true };
const listeners = [];
export const onJournalChange = (listener) => listeners.push(listener);

const pinnedById = new Map();

/** The pinned detections that have an id. */
export const pinnedIn = (id) => pinnedById.get(id) ?? [];

/** The detections that are pinned with a name. */
export const pinnedAs = (name) =>
  Array.from(journal.pins).flatMap(([key, pin]) => (pin.name === name ? [Detection.ofKey(key)] : []));

function withChanges(pins, changes) {
  for (const [key, pin] of changes) {
    if (pin)
      pins.set(key, { ...pin, name: plainText(pin.name) }); // an earlier release's page may have kept the step
    else pins.delete(key);
  }
  return pins;
}

function replay() {
  Object.assign(journal, { pins: new Map(earlierPins), skipped: new Set() });
  for (const step of journal.steps) {
    withChanges(journal.pins, step.changes ?? []);
    if (step.skips) journal.skipped.add(step.subject);
    if (step.asksAgain) journal.skipped.clear();
  }
  pinnedById.clear();
  for (const pinned of Array.from(journal.pins.keys(), Detection.ofKey)) {
    if (!pinnedById.has(pinned.id)) pinnedById.set(pinned.id, []);
    pinnedById.get(pinned.id).push(pinned);
  }
  for (const listener of listeners) listener();
}

function store(isSaved) {
  Object.assign(journal, { isSaved, isKept: keep(STORE, { steps: journal.steps, undone: journal.undone, isSaved }) });
  replay();
}

function restore() {
  const { steps = [], undone = [], isSaved = true } = recall(STORE) ?? {};
  Object.assign(journal, { steps, undone, isSaved });
  replay();
}

export const namesIn = (pins) => new Set([...data.roster, ...Array.from(pins.values(), (pin) => pin.name)]);

/** Refuse what `track` would refuse. */
function check(pins) {
  const seen = new Set();
  for (const [key, { name }] of pins) {
    const { view, moment, frame } = Detection.ofKey(key);
    if (seen.has(`${view.index}:${moment}:${name}`) && name !== NO_TARGET) {
      throw new Refusal(`Two detections of frame ${frame} would both be “${name}”.`);
    }
    seen.add(`${view.index}:${moment}:${name}`);
  }
  if (data.mostNames && namesIn(pins).add(NO_TARGET).size - 1 > data.mostNames) {
    throw new Refusal(`The setting max_identities=${data.mostNames} has no room for another name.`);
  }
}

/** Detections with the very same centre cannot be told apart in the file, so a pin on one unpins the others. */
function twinsUnpinned(key) {
  const { view, moment, row } = Detection.ofKey(key);
  const centre = String(view.exact.get(row));
  const twins = view.rowsAt(moment).filter((each) => each !== row && view.exact.get(each)?.toString() === centre);
  return twins.map((twin) => [new Detection(view, twin).key, null]);
}

export function take(step) {
  if (step.changes) {
    step.changes = step.changes.flatMap((change) => [...(change[1] ? twinsUnpinned(change[0]) : []), change]);
    check(withChanges(new Map(journal.pins), step.changes));
  }
  journal.steps.push(step);
  journal.undone = [];
  store(journal.isSaved && !step.changes);
}

function moveStep(from, to) {
  const step = from.pop();
  if (!step) return null;
  to.push(step);
  store(journal.isSaved && !step.changes);
  return step;
}

/** Each gives the step, if there is one. */
export const undo = () => moveStep(journal.steps, journal.undone);
export const redo = () => moveStep(journal.undone, journal.steps);

export const markSaved = () => store(true);

restore();
addEventListener("storage", (event) => event.key?.endsWith(STORE) && restore()); // the same page in another tab
addEventListener("beforeunload", (event) => !journal.isKept && !journal.isSaved && event.preventDefault());
