// Frame rates. `track` takes a camera's from its entry, else from its seqinfo.ini, else the rig's, else the highest of
// the other cameras'. It does not look at a video, so a rate that the page knows from one must be in the file.

import { data } from "common/embedded.js";

const SAME_WITHIN = 1e-5; // as a share, which makes 29.97 the rate 30000/1001

export const isSameRate = (a, b) => Math.abs(a / b - 1) < SAME_WITHIN;

/** That of its video or sequence. One that varies is none, since a rate in its entry would overrule its times. */
export function filmedRate({ footage }) {
  const { frameRate, hasOwnTimes } = data.footage[footage] ?? {};
  return hasOwnTimes ? null : (frameRate ?? null);
}

/** What its entry is saved with; undefined if it needs none, or none is known. */
export function ownRate(camera, { entries }) {
  const filmed = filmedRate(camera);
  return camera.entry.frame_rate ?? (filmed && !isSameRate(filmed, entries.frame_rate) ? filmed : undefined);
}

export const knownRate = ({ entry, footage }) => entry.frame_rate ?? data.footage[footage]?.frameRate ?? null;

/** The camera whose rate `track` would give to this one for want of another, if any. */
export function lenderOfRate(camera, { entries, cameras }) {
  if (knownRate(camera) || "frame_rate" in entries) return undefined;
  return cameras.filter(knownRate).sort((a, b) => knownRate(b) - knownRate(a))[0];
}
