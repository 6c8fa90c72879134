// The plan, with the camera's marks and with where each camera stands.

import { areaOf, outlineOf } from "calibrate/area.js";
import { calibrationOf, isSet } from "calibrate/calibration.js";
import { moveMark, openMark, place, refuse } from "calibrate/edits.js";
import { followPointer, nearest } from "calibrate/gestures.js";
import { clamp, mean, minus, plus, scaled } from "calibrate/matrices.js";
import { shortNames } from "calibrate/names.js";
import { pointText } from "calibrate/numbers.js";
import { COLORS, disc, drawApart, drawMark, label, labelBox, ring, stroke, strokeArea } from "calibrate/pen.js";
import { current, groundPoints, onChange, planDrawing, show, state } from "calibrate/store.js";
import { Viewport } from "calibrate/viewport.js";
import { byId, freshContext, oncePerPaint } from "common/dom.js";

const REACH = 18; // screen pixels from which a click snaps to a dot
const FLOOR = "#22382f";
const PAINT = "#8fa89c";
const DOT = "#dfe8e2";
const WEDGE = { length: 20, angle: 0.45 }; // screen pixels, and radians to each side
const LONGEST_NAME = 14; // characters
const AREA_IN_VIEW = 0.3; // of the plan's size, beyond each side: a wider area must not shrink the plan to nothing
const FAINT = "#9aa5b4";
const CAMERA_INSET = 14; // screen pixels from the canvas's edge, where a camera beyond it is drawn

export const viewport = new Viewport(byId("plan"), -1, 38);
export const redraw = oncePerPaint(draw);
let drawing = null;
let aimedAt = null; // the dot under the pointer
let seenAt = null; // where the pointer is in the picture

export function pointAtGround(point) {
  seenAt = point;
  redraw();
}

/** The plan's own marks, and those that were typed for any camera. */
function dotAt(spot) {
  const dots = [...drawing.marks, ...groundPoints()];
  return dots[nearest(viewport, dots, spot, REACH)] ?? null;
}

followPointer(viewport, "ground", {
  redraw,
  click(spot, mark, isOnBadge) {
    const dot = dotAt(spot);
    const isMeant = mark !== null && (isOnBadge || String(dot) === String(current().marks[mark].ground));
    if (isMeant && !(openMark() && !isSet(openMark().ground))) show({ mark });
    else if (current().footage === null) refuse("This camera has no picture, so it cannot get new marks.");
    else if (dot) place("ground", dot);
    else refuse("Click one of the plan's dots. For another spot, type the mark's x and y into the table.");
  },
  drag(mark, spot, gesture) {
    aimedAt = dotAt(spot);
    if (aimedAt) moveMark(mark, "ground", aimedAt, gesture);
  },
  hover(spot) {
    aimedAt = spot && dotAt(spot);
    redraw();
  },
});

onChange(() => {
  // A grid follows the marks, so it would run away from one that is being dragged.
  if (!viewport.canvas.matches(":active") || !drawing) drawing = planDrawing();
  viewport.frame(withArea(drawing.bounds));
  redraw();
});

function withArea([low, high]) {
  const [area, room] = [areaOf(state.work), scaled(minus(high, low), AREA_IN_VIEW)];
  if (!area) return [low, high];
  return [
    low.map((value, axis) => clamp(area[axis], value - room[axis], value)),
    high.map((value, axis) => clamp(area[axis + 2], value, value + room[axis])),
  ];
}

function draw() {
  const { context } = freshContext(viewport.canvas);
  const onScreen = (points) => points.map((point) => viewport.toScreen(point));
  const [low, high] = onScreen(drawing.bounds);
  context.fillStyle = FLOOR;
  context.fillRect(...low, ...minus(high, low));
  stroke(context, drawing.lines.map(onScreen), PAINT, drawing.step ? 0.4 : 1);
  const area = areaOf(state.work);
  if (area) strokeArea(context, [onScreen(outlineOf(area))]);
  for (const spot of onScreen([...(drawing.step ? [] : drawing.marks), ...groundPoints()]))
    disc(context, spot, 2.5, DOT);

  const others = state.work.cameras.filter((camera) => camera !== current());
  const short = shortNames(state.work.cameras, LONGEST_NAME);
  const names = [...others, current()].flatMap((camera) => drawCamera(context, camera, short.get(camera))).reverse();
  const shownCorners = drawing.bounds.filter((corner) => viewport.shows(corner));
  const corners = shownCorners.map((corner) => {
    const spot = viewport.toScreen(corner);
    return [pointText(corner), plus(spot, [0, spot[1] > mean([low, high])[1] ? 18 : -30]), FAINT];
  });
  drawApart(context, [...names, ...corners]);

  for (const mark of current().marks) if (isSet(mark.ground)) drawMark(context, mark, viewport.toScreen(mark.ground));
  if (seenAt) disc(context, viewport.toScreen(seenAt), 4, COLORS.line);
  if (aimedAt) {
    ring(context, viewport.toScreen(aimedAt), 9, COLORS.open);
    label(context, pointText(aimedAt), plus(viewport.toScreen(aimedAt), [0, 22]), COLORS.open);
  }
}

/** A wedge that opens the way the camera looks. Returns the label for its name, if it has a place. */
function drawCamera(context, camera, name) {
  const { view } = calibrationOf(camera);
  if (!view) return [];
  const [place, color] = [view.position.slice(0, 2), camera === current() ? COLORS.selected : FAINT];
  const exact = viewport.toScreen(place);
  const spot = exact.map((value, axis) => clamp(value, CAMERA_INSET, viewport.size[axis] - CAMERA_INSET));
  const way = (turn) => {
    const step = [Math.cos(view.heading + turn), Math.sin(view.heading + turn)];
    return scaled(minus(viewport.toScreen(plus(place, step)), exact), WEDGE.length / viewport.scale);
  };
  stroke(context, [[spot, plus(spot, way(-WEDGE.angle)), plus(spot, way(WEDGE.angle)), spot]], color, 1.5, 1);
  disc(context, spot, 4, color);
  const [, , width] = labelBox(context, name, spot);
  const aside = (width / 2 + WEDGE.length + 2) * (spot[0] < viewport.size[0] / 2 ? 1 : -1);
  return [[name, plus(spot, [aside, 0]), color]];
}
