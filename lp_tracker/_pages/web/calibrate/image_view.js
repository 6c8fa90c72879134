// The camera's picture with its marks, the plan's lines and a magnifier.
// Pixels count as the tracker's boxes do: (0, 0) is the picture's corner, and (0.5, 0.5) the first pixel's centre.

import { areaOf, outlineOf } from "calibrate/area.js";
import { calibrationOf, isSet } from "calibrate/calibration.js";
import { asPixel, moveMark, openMark, place, refuse } from "calibrate/edits.js";
import { followPointer } from "calibrate/gestures.js";
import { emptyField } from "calibrate/mark_table.js";
import { clamp, minus, plus, scaled } from "calibrate/matrices.js";
import { metres } from "calibrate/numbers.js";
import {
  COLORS,
  colorOf,
  disc,
  drawApart,
  drawMark,
  label,
  residualOf,
  ring,
  stroke,
  strokeArea,
} from "calibrate/pen.js";
import { pictureOf } from "calibrate/pictures.js";
import { pointAtGround } from "calibrate/plan_view.js";
import { projectedLines } from "calibrate/projected_lines.js";
import { current, onChange, planDrawing, show, state } from "calibrate/store.js";
import { Viewport } from "calibrate/viewport.js";
import { byId, freshContext, oncePerPaint } from "common/dom.js";
import { data } from "common/embedded.js";

const MAGNIFICATION = 4; // over the picture as it is shown
const LEAST_MAGNIFIED = 3; // screen pixels for each of the picture's
const SHARP_FROM = 6; // screen pixels for each of the picture's, from which they are drawn as squares
const MAGNIFIER_GAP = 28; // screen pixels from the pointer
const GRID_OPACITY = 0.75; // since it covers much more than a court's lines
const NO_PICTURE = "#232933";

export const viewport = new Viewport(byId("image"), 1, 12);
export const redraw = oncePerPaint(draw);
const redrawMagnifier = oncePerPaint(drawMagnifier);
let magnified = null; // the pixel under the magnifier
let lines = [];
let border = []; // of the area
let shownCamera = null;

const isInside = (pixel) => String(pixel) === String(pixel.map((value, k) => clamp(value, 0, size()[k])));
const size = () => calibrationOf(current()).size ?? [1, 1];

function magnify(pixel) {
  magnified = pixel;
  redrawMagnifier();
  pointAtGround(pixel && calibrationOf(current()).view?.groundAt(pixel));
}

/** Move the selected mark by these pixels. */
export function nudge(step) {
  const mark = current().marks[state.mark];
  if (!mark || !isSet(mark.pixel) || !calibrationOf(current()).size) return;
  moveMark(state.mark, "pixel", asPixel(plus(mark.pixel, step)), mark);
  magnify(mark.pixel);
}

const focusOpenMark = () => emptyField(current().marks.indexOf(openMark()))?.focus();

followPointer(viewport, "pixel", {
  redraw,
  click(spot, mark) {
    const [pixel, open] = [viewport.fromScreen(spot), openMark()];
    const isHalfTyped = open && isSet(open.pixel) && open.ground.some((value) => value !== null);
    if (mark !== null && !(open && !isSet(open.pixel))) show({ mark });
    else if (isHalfTyped) refuse("Type the rest of this mark first, or delete it.");
    else if (isInside(pixel) && current().footage !== null) place("pixel", asPixel(pixel));
    else show({ mark: null });
    if (isHalfTyped || !state.work.plan.size) focusOpenMark();
  },
  drag(mark, spot, gesture) {
    if (!calibrationOf(current()).size) return;
    moveMark(mark, "pixel", asPixel(viewport.fromScreen(spot)), gesture);
    magnify(current().marks[mark].pixel);
  },
  hover(spot) {
    const pixel = spot && viewport.fromScreen(spot);
    magnify(pixel && isInside(pixel) ? pixel : null);
  },
});

onChange(() => {
  const calibration = calibrationOf(current());
  if (shownCamera !== state.camera) viewport.fit();
  if (shownCamera !== state.camera || state.mark === null) magnify(null);
  shownCamera = state.camera;
  viewport.frame([[0, 0], size()]);
  const projected = (lines) => (calibration.view && byId("lines").checked ? projectedLines(lines, calibration) : []);
  const area = areaOf(state.work);
  [lines, border] = [projected(planDrawing().lines), projected(area ? [outlineOf(area)] : [])];
  redraw();
});

/** With its corner at `corner`, and `scale` screen pixels for each of its own. */
function drawPicture(context, corner, scale) {
  const [picture, area] = [pictureOf(current().footage), [...corner, ...scaled(size(), scale)]];
  Object.assign(context, { fillStyle: NO_PICTURE, imageSmoothingEnabled: scale < SHARP_FROM });
  context.imageSmoothingQuality = "medium";
  if (picture?.complete) context.drawImage(picture, ...area);
  else context.fillRect(...area);
  if (picture) picture.onload = redraw;
}

function drawLines(context) {
  context.save();
  context.beginPath();
  context.rect(...viewport.toScreen([0, 0]), ...scaled(size(), viewport.scale));
  context.clip();
  const onScreen = (line) => line.map((pixel) => viewport.toScreen(pixel));
  strokeArea(context, border.map(onScreen));
  context.globalAlpha = state.work.plan.size ? 1 : GRID_OPACITY;
  stroke(context, lines.map(onScreen), COLORS.line, 1.5, state.work.plan.size ? 0.5 : 0);
  context.restore();
}

function draw() {
  const { context } = freshContext(viewport.canvas);
  const { view } = calibrationOf(current());
  drawPicture(context, viewport.toScreen([0, 0]), viewport.scale);
  drawLines(context);
  drawResiduals(context);
  for (const mark of current().marks) {
    const expected = view && isSet(mark.ground) && view.pixelAt(mark.ground);
    const goal = expected && viewport.toScreen(expected);
    if (isSet(mark.pixel)) {
      const spot = viewport.toScreen(mark.pixel);
      if (goal && residualOf(mark) !== null) stroke(context, [[spot, goal]], COLORS.misfit, 2);
      drawMark(context, mark, spot);
    } else if (goal) ring(context, goal, 16, COLORS.open);
  }
  drawMagnifier();
}

/** Where there is no room for all, the largest. */
function drawResiduals(context) {
  const marks = current().marks.filter((mark) => Number.isFinite(residualOf(mark)) && viewport.shows(mark.pixel));
  const labelOf = (mark) => [
    metres(residualOf(mark)),
    plus(viewport.toScreen(mark.pixel), [0, 19]),
    residualOf(mark) > data.maxResidual ? COLORS.open : COLORS.mark,
  ];
  drawApart(context, marks.sort((a, b) => residualOf(b) - residualOf(a)).map(labelOf));
}

/** It shows no lines of the plan, which would hide the paint. */
function drawMagnifier() {
  const canvas = byId("magnifier");
  canvas.hidden = !magnified || current().footage === null;
  if (canvas.hidden) return;
  const { context, width } = freshContext(canvas);
  const [x, y] = viewport.toScreen(magnified);
  const left = x - MAGNIFIER_GAP - width > 0 ? x - MAGNIFIER_GAP - width : x + MAGNIFIER_GAP;
  const top = y - MAGNIFIER_GAP - width > 0 ? y - MAGNIFIER_GAP - width : y + MAGNIFIER_GAP;
  canvas.style.translate = `${left}px ${top}px`;

  const [scale, middle] = [Math.max(MAGNIFICATION * viewport.scale, LEAST_MAGNIFIED), [width / 2, width / 2]];
  const corner = minus(middle, scaled(magnified, scale));
  drawPicture(context, corner, scale);
  for (const mark of current().marks.filter(({ pixel }) => isSet(pixel))) {
    ring(context, plus(corner, scaled(mark.pixel, scale)), 12, colorOf(mark));
  }
  const arm = (direction) => [5, 30].map((length) => plus(middle, scaled(direction, length)));
  const arms = [-1, 1].flatMap((sign) => [arm([sign, 0]), arm([0, sign])]);
  stroke(context, arms, COLORS.line, 2, 1);
  disc(context, middle, 1.2, COLORS.misfit);
  label(context, magnified.map((value) => value.toFixed(1)).join(", "), [width / 2, width - 12], COLORS.mark);
}
