// What was tracked. Nothing here changes as the user answers.

import { data } from "common/embedded.js";
import { unpack } from "review/columns.js";
import { View } from "review/view.js";

const DAY = 86400; // seconds; a later start is a stamp, which means nothing to the user

export const views = await Promise.all(data.views.map(View.of));
export const [mainView] = views; // it holds every identity
export const hasPictures = views.some((view) => view.pictures);
export const detectionViews = views.filter((view) => view.hasDetections);

/** A row of a view that can be pinned. */
export class Detection {
  constructor(view, row) {
    Object.assign(this, { view, row, id: view.ids[row], moment: view.moments[row], time: view.timeOf(row) });
    this.key = `${view.index}:${row}`;
  }

  static at([index, row]) {
    return new Detection(views[index], row);
  }

  static ofKey(key) {
    return Detection.at(key.split(":").map(Number));
  }

  get frame() {
    return this.view.frames[this.moment];
  }

  /** Whether the two are different detections of one frame, and so different targets. */
  isBeside(other) {
    return this.view === other.view && this.moment === other.moment && this.row !== other.row;
  }
}

/** A detection's row in a view, or -1. On a rig's ground, that is the row of its track. */
export function rowIn(view, { view: own, row, id, time }) {
  if (view === own) return row;
  return id && !view.hasDetections ? view.nearestRow(id, time) : -1;
}

const lengthOf = (id) => mainView.rowsOf(id).reduce((first, end) => end - first);

/** The longest first. */
export const identities = data.identities
  .map((identity) => ({ ...identity, samples: identity.samples.map(Detection.at), length: lengthOf(identity.id) }))
  .sort((one, other) => other.length - one.length);
export const identityOf = new Map(identities.map((identity) => [identity.id, identity]));
export const questions = data.questions.map(Detection.at);

const filled = views.filter((view) => view.times.length);
export const start = filled.length ? Math.min(...filled.map((view) => view.times[0])) : 0;
export const end = Math.max(start + 1, ...filled.map((view) => view.times.at(-1) + view.period));
export const timeZero = Math.abs(start) > DAY ? start : 0;

const likeliestIds = await unpack(data.likeliest.ids);
const likeliestPercents = await unpack(data.likeliest.percents);

/** The identities that the tracker thinks a detection may show, each with its percent. */
export function likeliest({ view, row }) {
  const first = view.tracklets[row] * data.likeliest.width;
  const ids = first < 0 ? [] : Array.from(likeliestIds.subarray(first, first + data.likeliest.width));
  return new Map(ids.map((id, slot) => [identityOf.get(id), likeliestPercents[first + slot]]).filter(([own]) => own));
}

/** An id's detection nearest to a time, or null. Of a rig's cameras, one with pictures that sees it large is best. */
export function detectionOf(id, time) {
  const lateness = ({ view, time: own }) => Math.round(Math.abs(own - time) / view.hold);
  const size = ({ view, row }) => view.placeOf(row).height * (view.pictures ? 1 : 1e-6);
  const found = detectionViews
    .map((view) => [view, view.nearestRow(id, time)])
    .filter(([, row]) => row >= 0)
    .map(([view, row]) => new Detection(view, row));
  return found.sort((one, other) => lateness(one) - lateness(other) || size(other) - size(one))[0] ?? null;
}
