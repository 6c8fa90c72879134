// Lines, marks and labels on a canvas, in screen pixels. Each has a dark rim or plate, to show on any footage.

import { suspectsOf } from "calibrate/advice.js";
import { calibrationOf, isWhole } from "calibrate/calibration.js";
import { clamp, distance } from "calibrate/matrices.js";
import { current, state } from "calibrate/store.js";

export const COLORS = {
  line: "#3df5ff",
  mark: "#ffffff",
  selected: "#5aa9ff",
  open: "#ffc247",
  misfit: "#ff7b72",
  area: "#d9a7ff",
  rim: "#14171c",
};
const PLATE = "#1d222ad0";
const LABEL_HEIGHT = 16;
const RING = 7; // radius
const BADGE = { radius: 9, offset: 13 };

export function stroke(context, lines, color, width, rim = 0) {
  context.beginPath();
  for (const [first, ...rest] of lines) {
    context.moveTo(...first);
    for (const point of rest) context.lineTo(...point);
  }
  strokePath(context, color, width, rim);
}

/** The border of the rig's area. */
export function strokeArea(context, lines) {
  context.setLineDash([7, 5]);
  stroke(context, lines, COLORS.area, 1.5, 0.5);
  context.setLineDash([]);
}

function strokePath(context, color, width, rim) {
  Object.assign(context, { lineJoin: "round", strokeStyle: `${COLORS.rim}90`, lineWidth: width + 2 * rim });
  if (rim) context.stroke();
  Object.assign(context, { strokeStyle: color, lineWidth: width });
  context.stroke();
}

export function ring(context, spot, radius, color) {
  context.beginPath();
  context.arc(...spot, radius, 0, 2 * Math.PI);
  strokePath(context, color, 2, 1);
}

export function disc(context, spot, radius, color) {
  context.beginPath();
  context.arc(...spot, radius, 0, 2 * Math.PI);
  context.fillStyle = color;
  context.fill();
}

/** The left, top, width and height of a label that is centred on the spot, but kept inside the canvas. */
export function labelBox(context, text, spot) {
  context.font = "12px system-ui, sans-serif";
  const size = [context.measureText(text).width + 6, LABEL_HEIGHT];
  const room = [context.canvas.clientWidth, context.canvas.clientHeight];
  return [...spot.map((value, axis) => clamp(value - size[axis] / 2, 0, room[axis] - size[axis])), ...size];
}

export function label(context, text, spot, color) {
  const [left, top, width, height] = labelBox(context, text, spot);
  context.beginPath();
  context.roundRect(left, top, width, height, 3);
  context.fillStyle = PLATE;
  context.fill();
  Object.assign(context, { textAlign: "center", textBaseline: "middle", fillStyle: color });
  context.fillText(text, left + width / 2, top + height / 2 + 1);
}

/** A mark's residual in metres, or null while it says nothing: four marks always fit. */
export function residualOf(mark) {
  const { residuals } = calibrationOf(current());
  return residuals.length > 4 ? (residuals[current().marks.filter(isWhole).indexOf(mark)] ?? null) : null;
}

export function colorOf(mark) {
  if (!isWhole(mark)) return COLORS.open;
  if (mark === current().marks[state.mark]) return COLORS.selected;
  return suspectsOf(current()).includes(mark) ? COLORS.misfit : COLORS.mark;
}

/** Where the number of a mark at this spot is drawn. */
function badgeOf(canvas, [x, y]) {
  const { radius, offset } = BADGE;
  const isAtTheRight = x + offset + radius > canvas.clientWidth;
  return [isAtTheRight ? x - offset : x + offset, y < offset + radius ? y + offset : y - offset];
}

export const isOnBadge = (canvas, markSpot, spot) => distance(badgeOf(canvas, markSpot), spot) <= BADGE.radius + 1;

/** A ring that leaves the spot itself free, and the mark's number beside it. */
export function drawMark(context, mark, [x, y]) {
  const [{ radius }, badge] = [BADGE, badgeOf(context.canvas, [x, y])];
  ring(context, [x, y], RING, colorOf(mark));
  disc(context, badge, radius + 1, COLORS.rim);
  disc(context, badge, radius, colorOf(mark));
  Object.assign(context, { font: "bold 11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  context.fillStyle = COLORS.rim;
  context.fillText(current().marks.indexOf(mark) + 1, badge[0], badge[1] + 1);
}

/** Labels, each a text, a spot and a colour. One that would cover an earlier one is left out. */
export function drawApart(context, labels) {
  const boxes = [];
  for (const [text, spot, color] of labels) {
    const box = labelBox(context, text, spot);
    const overlaps = (other) => [0, 1].every((k) => box[k] < other[k] + other[k + 2] && other[k] < box[k] + box[k + 2]);
    if (boxes.some(overlaps)) continue;
    boxes.push(box);
    label(context, text, spot, color);
  }
}
