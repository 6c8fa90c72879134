// The targets of one moment: boxes, footprints or dots, with their trails and tags.

import { data } from "common/embedded.js";
import { focus } from "review/focus.js";
import { NO_TARGET } from "review/names.js";
import { Detection, identityOf, rowIn } from "review/recording.js";
import { LONGEST_WAY } from "review/sketch.js";
import { pinnedName, targetOf } from "review/targets.js";
import { offset, shortened } from "review/words.js";

const [STRAY, MARKED, INK] = ["#aab3c0", "#ffffff", "#10131a"];
const DOT_RADIUS = 6; // pixels
const TRAIL = 1.5; // seconds
const TAG_CHARACTERS = 14;

const colorOf = (id) => identityOf.get(id)?.color ?? STRAY;

/** A row's outline as a path, and the pixels of its left, top, right and bottom. */
export function figureOf(lens, view, row) {
  const { x, y, width, height, yaw } = view.placeOf(row);
  const [path, [across, down]] = [new Path2D(), lens.pixel(x, y)];
  if (view.shape !== "boxes" && Math.max(width, height) * lens.scale < DOT_RADIUS) {
    path.arc(across, down, DOT_RADIUS, 0, 2 * Math.PI);
    const bounds = [across - DOT_RADIUS, down - DOT_RADIUS, across + DOT_RADIUS, down + DOT_RADIUS];
    return { path, bounds, isDot: true };
  }
  const [cos, sin] = [Math.cos(yaw) / 2, Math.sin(yaw) / 2];
  const corner = (ahead, aside) =>
    lens.pixel(x + ahead * width * cos - aside * height * sin, y + ahead * width * sin + aside * height * cos);
  const corners = [corner(1, 1), corner(-1, 1), corner(-1, -1), corner(1, -1)];
  for (const each of corners) path.lineTo(...each);
  path.closePath();
  if (view.shape === "boxes_3d") {
    path.moveTo(across, down);
    path.lineTo(...corner(1, 0));
  }
  const [xs, ys] = [0, 1].map((axis) => corners.map((each) => each[axis]));
  return { path, bounds: [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)] };
}

/** Whether a row is the subject, or on a rig's ground the subject's track. */
function isSubject(view, row) {
  const { subject } = focus;
  if (!subject) return false;
  if (view === subject.view) return row === subject.row;
  return subject.id > 0 && view.ids[row] === subject.id && view.moments[row] === view.momentAt(subject.time);
}

const pinOn = (view, row) => (view.hasDetections ? pinnedName(new Detection(view, row)) : null);

export const shownRows = (view, moment, withStrays) =>
  view.rowsAt(moment).filter((row) => withStrays || view.ids[row] || isSubject(view, row) || pinOn(view, row));

function stroke(context, path, color, lineWidth, dashes = []) {
  Object.assign(context, { strokeStyle: color, lineWidth, lineJoin: "round" }).setLineDash(dashes);
  context.stroke(path);
}

/** Where an id's feet were in the last moments, or with a negative duration where they will be. */
function drawTrail(context, lens, view, id, time, duration) {
  const [first, end] = view.rowsOf(id, Math.min(time, time - duration), Math.max(time, time - duration));
  const path = new Path2D();
  for (let row = first; row < end; row++) {
    const { x, y, height } = view.placeOf(row);
    path.lineTo(...lens.pixel(x, view.shape === "boxes" ? y + height / 2 : y));
  }
  stroke(context, path, colorOf(id), 1.5, duration < 0 ? [2, 4] : []);
}

function drawTag(context, lens, text, across, bottom, color) {
  context.font = "600 12px system-ui, sans-serif";
  const width = context.measureText(text).width + 6;
  if (across < -width || across > lens.width + width) return;
  const [left, top] = [Math.min(Math.max(across - width / 2, 0), lens.width - width), Math.max(bottom - 15, 0)];
  context.fillStyle = color;
  context.fillRect(left, top, width, 15);
  context.fillStyle = INK;
  context.fillText(text, left + 3, top + 12);
}

function drawTags(context, lens, view, row, [left, top, right, bottom]) {
  const [id, pin, middle] = [view.ids[row], pinOn(view, row), (left + right) / 2];
  const name = pin ?? (id ? targetOf(identityOf.get(id)).name : null);
  const words = [pin && "▼", name === NO_TARGET ? "no target" : name ? shortened(name, TAG_CHARACTERS) : id];
  const [text, reading] = [words.filter(Boolean).join(" "), data.values[(view.readings?.[row] ?? 0) - 1]];
  if (text) drawTag(context, lens, text, middle, top - 2, colorOf(id));
  if (reading) drawTag(context, lens, `“${shortened(reading, TAG_CHARACTERS)}”`, middle, bottom + 18, MARKED);
}

/** Where an absent identity was last seen, or is next. */
function drawGhost(context, lens, view, id, time) {
  const row = view.nearestRow(id, time);
  if (row < 0) return;
  const { path, bounds } = figureOf(lens, view, row);
  const gap = view.timeOf(row) - time;
  drawTrail(context, lens, view, id, view.timeOf(row), gap < 0 ? TRAIL : -TRAIL);
  stroke(context, path, colorOf(id), 2, [5, 4]);
  drawTag(context, lens, `${id}, ${offset(gap)}`, (bounds[0] + bounds[2]) / 2, bounds[1] - 2, colorOf(id));
}

/** The portrait that an answer would pin, and its way to or from this time. */
function drawOffered(context, lens, view, portrait, time) {
  const row = rowIn(view, portrait);
  if (row < 0) return;
  const [{ path, bounds }, gap] = [figureOf(lens, view, row), portrait.time - time];
  if (portrait.id && Math.abs(gap) <= LONGEST_WAY) drawTrail(context, lens, view, portrait.id, time, -gap);
  stroke(context, path, MARKED, 2, [5, 4]);
  const when = Math.abs(gap) < view.period / 2 ? "here" : offset(gap);
  drawTag(context, lens, `▼ ${when}`, (bounds[0] + bounds[2]) / 2, bounds[3] + 18, MARKED);
}

/** `isPlain` leaves out all that would hide a picture of the subject. */
export function drawFigures(context, lens, view, moment, { withStrays = false, isPlain = false }) {
  const [rows, time] = [shownRows(view, moment, withStrays), view.times[moment]];
  const figures = rows.map((row) => ({ row, id: view.ids[row], ...figureOf(lens, view, row) }));
  for (const { id, path, isDot } of isPlain ? [] : figures) {
    const isFollowed = id === focus.subject?.id || id === focus.hovered;
    if (id && (isFollowed || !view.pictures)) drawTrail(context, lens, view, id, time, TRAIL);
    if (id && isFollowed) drawTrail(context, lens, view, id, time, -TRAIL);
    context.fillStyle = colorOf(id);
    if (isDot && id && !view.pictures) context.fill(path);
    stroke(context, path, colorOf(id), id && id === focus.hovered ? 5 : 1.5, id ? [] : [3, 3]);
  }
  for (const { path, bounds, isDot } of figures.filter(({ row }) => isSubject(view, row))) {
    const ring = new Path2D();
    ring.arc(bounds[0] + DOT_RADIUS, bounds[1] + DOT_RADIUS, 2 * DOT_RADIUS, 0, 2 * Math.PI);
    stroke(context, isDot ? ring : path, INK, isPlain ? 3 : 6);
    stroke(context, isDot ? ring : path, MARKED, isPlain ? 1.5 : 3);
  }
  if (isPlain) return;
  figures.sort((one, other) => isSubject(view, one.row) - isSubject(view, other.row)); // its tag lies on top
  for (const { row, bounds } of figures) drawTags(context, lens, view, row, bounds);
  if (focus.hovered && !figures.some(({ id }) => id === focus.hovered)) {
    drawGhost(context, lens, view, focus.hovered, time ?? focus.time);
  }
  if (focus.offered && !view.pictures) drawOffered(context, lens, view, focus.offered, time ?? focus.time);
}
