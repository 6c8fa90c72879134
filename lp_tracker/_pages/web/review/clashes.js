// A target is in one place at a time, so one name on two that are in view together cuts a track.

import { journal } from "review/journal.js";
import { NO_TARGET } from "review/names.js";
import { Detection, identityOf, mainView } from "review/recording.js";
import { targetOf } from "review/targets.js";
import { clock, counted } from "review/words.js";

const momentsOf = (id) => mainView.moments.subarray(...mainView.rowsOf(id));
const momentOf = ({ time }) => [mainView.nearestMoment(time)];

/** A sentence, if the name is on another id at any of these moments; else null. */
function clashAt(moments, ownId, name) {
  const [own, seen] = [new Set(moments), new Set()];
  for (const [key, pin] of journal.pins) {
    const pinned = pin.name === name && name !== NO_TARGET && Detection.ofKey(key);
    if (!pinned?.id || pinned.id === ownId || seen.has(pinned.id)) continue;
    const isWhole = targetOf(identityOf.get(pinned.id)).name === name;
    if (isWhole) seen.add(pinned.id);
    const shared = (isWhole ? momentsOf(pinned.id) : momentOf(pinned)).filter((moment) => own.has(moment));
    if (!shared.length) continue;
    const when = `${shared.length > 1 ? `in ${counted(shared.length, "frame")} from` : "at"} ${clock(mainView.times[shared[0]], 1)}`;
    return `“${name}” is also id ${pinned.id}, which is in view at the same time, ${when}. A track will be cut.`;
  }
  return null;
}

/** Of giving an identity the name. */
export const laneClash = ({ id }, name) => clashAt(momentsOf(id), id, name);

/** Of pinning a detection. Where its identity has no other name, this one spreads over it. */
export function pinClash(subject, name) {
  const identity = identityOf.get(subject.id);
  const spreads = identity && [null, name].includes(targetOf(identity).name);
  return spreads ? laneClash(identity, name) : clashAt(momentOf(subject), subject.id, name);
}
