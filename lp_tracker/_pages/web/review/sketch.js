// Where there is no picture of a target: a small map of its portrait, of its path, and of the subject.

import { element, freshContext } from "common/dom.js";
import { Lens, usualBounds } from "review/lens.js";
import { identityOf, mainView, rowIn } from "review/recording.js";

const REACH = 4; // seconds of the path, on each side of the subject's time
export const LONGEST_WAY = 30; // seconds; a longer path from there to the portrait would be a scribble
const MARGIN = 0.14; // of the whole view, or of the distance between the marks

function dot(context, [across, down], radius) {
  context.beginPath();
  context.arc(across, down, radius, 0, 2 * Math.PI);
}

function boundsOf(rows, time) {
  const [left, low, right, high] = usualBounds(mainView, time);
  const [xs, ys] = ["x", "y"].map((axis) => rows.map((row) => mainView.placeOf(row)[axis]));
  const [from, to] = [Math.min, Math.max].map((extreme) => [extreme(...xs), extreme(...ys)]);
  const margin = MARGIN * Math.max(Math.min(right - left, high - low), to[0] - from[0], to[1] - from[1]);
  return [from[0] - margin, from[1] - margin, to[0] + margin, to[1] + margin];
}

function paint(canvas, { identity, portrait }, subject) {
  const { context, width, height } = freshContext(canvas);
  const [pinned, own] = [portrait, subject].map((each) => (each ? rowIn(mainView, each) : -1));
  const nearest = identity && subject ? mainView.nearestRow(identity.id, subject.time) : pinned;
  const shown = [nearest, pinned, own].filter((row) => row >= 0);
  if (!shown.length) return;
  const lens = new Lens(mainView, boundsOf(shown, (subject ?? portrait).time), width, height);
  const pixelOf = (row) => lens.pixel(mainView.placeOf(row).x, mainView.placeOf(row).y);
  const drawPath = (from, to, dashes) => {
    const [first, end] = mainView.rowsOf(portrait.id, Math.min(from, to), Math.max(from, to));
    context.setLineDash(dashes);
    context.beginPath();
    for (let row = first; row < end; row++) context.lineTo(...pixelOf(row));
    context.stroke();
  };
  if (portrait.id && nearest >= 0) {
    const time = mainView.timeOf(nearest);
    context.strokeStyle = context.fillStyle = identityOf.get(portrait.id).color;
    if (Math.abs(portrait.time - time) <= LONGEST_WAY) drawPath(portrait.time, time, [1, 3]);
    drawPath(time - REACH, time + REACH, []);
    dot(context, pixelOf(nearest), 3);
    context.fill();
  }
  Object.assign(context, { strokeStyle: "#fff", fillStyle: "#fff", lineWidth: 1.5 });
  Object.assign(context, { font: "11px system-ui, sans-serif", textAlign: "center" });
  if (pinned >= 0) context.fillText("▼", ...pixelOf(pinned));
  if (own < 0) return;
  dot(context, pixelOf(own), 5);
  context.stroke();
}

/** The subject may be null. */
export function sketchOf(target, subject) {
  const canvas = element("canvas", { className: "sketch" });
  new ResizeObserver(() => canvas.isConnected && paint(canvas, target, subject)).observe(canvas);
  return canvas;
}
