// What the user is looking at.

import { mainView, start } from "review/recording.js";

/** Under the pointer: the `hovered` id, and the portrait that choosing it would pin. */
export const NOTHING_HOVERED = { hovered: 0, offered: null };

/** `subject` is the detection that is asked about, and `marked` has the keys of the cards that its answer will join. */
export const focus = { time: start, view: mainView, subject: null, marked: [], isPlaying: false, ...NOTHING_HOVERED };
const listeners = [];

/** The listener is told the changes. */
export const onFocusChange = (listener) => listeners.push(listener);

export function look(changes) {
  Object.assign(focus, changes);
  for (const listener of listeners) listener(changes);
}

/** A rig with no pictures is best seen from above, unless the user has clicked in a camera's view. */
export function select(subject, view = subject?.view.pictures ? subject.view : mainView) {
  const marked = subject?.key === focus.subject?.key ? focus.marked : [];
  look({ subject, marked, ...NOTHING_HOVERED, ...(subject && { view, time: subject.time, isPlaying: false }) });
}

/** An element's handlers, by which pointing at it shows a target. */
export const hovering = ({ identity, portrait }) => ({
  onpointerenter: () => look({ hovered: identity?.id ?? 0, offered: portrait }),
  onpointerleave: () => look(NOTHING_HOVERED),
});
