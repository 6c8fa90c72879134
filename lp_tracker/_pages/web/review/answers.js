// What each kind of answer pins. Each throws a Refusal if the tracker could not keep its pins.

import { data } from "common/embedded.js";
import { journal, namesIn, pinnedAs, take } from "review/journal.js";
import { freshName, looksFresh, NO_TARGET, Refusal } from "review/names.js";
import { identityOf } from "review/recording.js";
import { targetOf } from "review/targets.js";

const pinned = ({ key }, name, more = {}) => [key, { ...journal.pins.get(key), name, ...more }];

const respelled = (former, name) => (former === NO_TARGET ? [] : pinnedAs(former).map((each) => pinned(each, name)));

/** The target's portrait, and all other pins of its name, under a new one. Those of a roster's entry stay true. */
function renamed(target, name) {
  return [...(data.roster.includes(target.name) ? [] : respelled(target.name, name)), pinned(target.portrait, name)];
}

/**
 * The subject shows these targets, which are one. A name mends only once it is also on a stretch that was right, so
 * their portraits are pinned too. Gives the name: the typed one, or else one of theirs.
 */
export function identify(subject, targets, typed) {
  const names = targets.map((target) => target.name).filter((name) => name !== null);
  if (names.includes(NO_TARGET)) throw new Refusal("That identity is pinned as no target.");
  const name = typed ?? names.find((each) => !looksFresh(each)) ?? names[0] ?? freshName(namesIn(journal.pins));
  const changes = [...targets.flatMap((target) => renamed(target, name)), pinned(subject, name)];
  take({ subject: subject.key, changes });
  return name;
}

/** A new name in an identity that has none is taken for that identity's, as the tracker will take it. */
export function name(subject, text) {
  const own = identityOf.get(subject.id);
  const isNew = text !== NO_TARGET && !namesIn(journal.pins).has(text);
  const stands = isNew && Boolean(own) && targetOf(own).name === null;
  take({ subject: subject.key, changes: [pinned(subject, text, stands ? { stands } : {})] });
}

/** Its identity gets another name at once, or the new one would spread over all of that. Gives the new name. */
export function nameAsOther(subject) {
  const [taken, changes] = [namesIn(journal.pins), []];
  const own = subject.id ? targetOf(identityOf.get(subject.id)) : null;
  if (own && own.portrait.key !== subject.key && own.name !== NO_TARGET) {
    changes.push(pinned(own.portrait, own.name ?? freshName(taken)));
    taken.add(changes[0][1].name);
  }
  take({ subject: subject.key, changes: [...changes, pinned(subject, freshName(taken))] });
  return journal.pins.get(subject.key).name;
}

export function rename(target, text) {
  if (text === NO_TARGET) throw new Refusal("To say that it is no target, click its lane and press X.");
  take({ subject: target.portrait.key, changes: renamed(target, text) });
}

/** Every pin of the former name gets the new one. The subject gets a pin only if it `isAsked` about. */
export function correct(subject, former, text, isAsked) {
  take({ subject: subject.key, changes: [...respelled(former, text), ...(isAsked ? [pinned(subject, text)] : [])] });
}

export const unpin = (subject) => take({ subject: subject.key, changes: [[subject.key, null]] });
export const skip = (subject) => take({ subject: subject.key, skips: true });
export const askAgain = () => take({ asksAgain: true });
