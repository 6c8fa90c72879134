// What is wrong with a camera, in plain words. A message has a `level`, a `text` and perhaps `actions`, by label.
// The level "unchecked" says that nothing is known to be wrong, but that an error could hide.

import { areaHolding, areaOf, isInArea, latticeIn } from "calibrate/area.js";
import { calibrationOf, ENOUGH_MARKS, isWhole } from "calibrate/calibration.js";
import { adoptPictureSize } from "calibrate/edits.js";
import { flatness } from "calibrate/homography.js";
import { metres, pointText } from "calibrate/numbers.js";
import { isSamePoint } from "calibrate/plans.js";
import { reliabilityOf, suspectsAmong } from "calibrate/reliability.js";
import { adviceInRig, message } from "calibrate/rig_advice.js";
import { groundPoints, planDrawing, state } from "calibrate/store.js";
import { data } from "common/embedded.js";

const NEARLY_FLAT_BELOW = 0.015; // width over length
const MOST_SUSPECTS = 3; // more are no help
const LEVELS = ["error", "warning", "unchecked", "note"];

const FAULTS = {
  flatGround: "The marks lie on one line of the plan, or all but one do. Add marks away from that line.",
  flatPixels: "The marks lie on one line in the picture, or all but one do. Add marks away from that line.",
  impossible: "No camera can see the marks like this. Are two of them swapped on the plan?",
  rim: "A mark is 90° or more from the fisheye's axis. Use marks nearer the picture's middle.",
};

const ofOwnMarks = new WeakMap(); // by calibration, since finding a wrong mark takes many fits

const run = (camera, ...checks) =>
  checks.map((check) => check(camera, calibrationOf(camera), camera.marks.filter(isWhole))).filter(Boolean);

function adviceOnMarks(camera) {
  const calibration = calibrationOf(camera);
  const floor = JSON.stringify([state.work.plan, trackedArea()]);
  if (ofOwnMarks.get(calibration)?.floor !== floor) {
    ofOwnMarks.set(calibration, { floor, advice: run(camera, refusal, repeats, agreement, nearlyFlat) });
  }
  return ofOwnMarks.get(calibration).advice;
}

/** The gravest first. */
export function adviceOn(camera) {
  const own = [...adviceOnMarks(camera), ...run(camera, otherSize, unknownLens, noSize, keptForm)];
  return [...own, ...adviceInRig(camera)].sort((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level));
}

/** The marks that its warning names. A large residual alone is no ground, since it often falls on a good mark. */
export const suspectsOf = (camera) => adviceOnMarks(camera).flatMap(({ suspects }) => suspects ?? []);

const hasAdvice = (camera, ...levels) => adviceOn(camera).some(({ level }) => levels.includes(level));
export const hasWarning = (camera) => hasAdvice(camera, "error", "warning");
export const isUnchecked = (camera) => hasAdvice(camera, "unchecked");

/** "good" only for whole marks that check each other. The page cannot check a pose or a homography. */
export function statusOf(camera) {
  if (!isUsable(camera)) return "unfinished";
  const gravest = adviceOn(camera)[0]?.level;
  if (["error", "warning"].includes(gravest)) return "doubtful";
  return calibrationOf(camera).fault || gravest === "unchecked" || !camera.marks.every(isWhole) ? "unchecked" : "good";
}

function refusal(camera, calibration, marks) {
  const text = FAULTS[calibration.fault];
  if (calibration.fault !== "impossible") return text && message("error", text);
  const { advice, suspects } = blame(camera, calibration, marks);
  return { ...message("error", text + advice), suspects };
}

function repeats(camera, _, marks) {
  for (const mark of marks) {
    const first = marks.find((other) => isSamePoint(other.ground, mark.ground));
    const [a, b] = [first, mark].map((each) => camera.marks.indexOf(each) + 1);
    if (a !== b) return message("warning", `Marks ${a} and ${b} are at the same spot on the plan.`);
  }
  return null;
}

function agreement(camera, calibration, marks) {
  if (calibration.fault) return null;
  const disagreement = (amount) => {
    const remedy = " Check each mark on the plan, and the plan's size. A wide lens also does this.";
    const { advice, suspects } = blame(camera, calibration, marks);
    return { ...message("warning", `The marks disagree ${amount}.${advice || remedy}`), suspects };
  };
  const worst = Math.max(...calibration.residuals);
  if (!Number.isFinite(worst)) return disagreement("so much that one lies above the horizon");
  if (worst > data.maxResidual) return disagreement(`by up to ${metres(worst)}`);
  if (marks.length < ENOUGH_MARKS) {
    const text = `Among ${marks.length} marks, a wrong one may not show. Take six or more, far apart.`;
    return message("unchecked", text);
  }
  const { shift, loose } = reliabilityOf(calibration, marks, floorInView(calibration));
  if (shift > data.maxResidual) return disagreement(`enough to move the floor by ${metres(shift)}`);
  if (!loose) return null;
  const text = isSamePoint(loose.point, loose.mark.ground)
    ? `The other marks hardly check mark ${camera.marks.indexOf(loose.mark) + 1}, so it could be wrong unseen.`
    : `The marks hardly fix the floor around ${pointText(loose.point)}.`;
  return message("unchecked", `${text} Add a mark in that part of the picture.`);
}

/** The spots in the picture where people will be tracked, as far as the page knows them. */
function floorInView({ view, size }) {
  const area = trackedArea();
  const spots = state.work.plan.size ? planDrawing().marks : latticeIn(area);
  const isInPicture = (pixel) => pixel && isInArea([0, 0, ...size], pixel);
  return spots.filter((spot) => (!area || isInArea(area, spot)) && isInPicture(view.pixelAt(spot)));
}

/** Typed coordinates with no area tell only that the floor reaches as far as any camera's marks. */
const trackedArea = () => areaOf(state.work) ?? (state.work.plan.size ? null : areaHolding(groundPoints()));

function blame(camera, calibration, marks) {
  const { suspects, within } = suspectsAmong(marks, calibration);
  if (!suspects.length || suspects.length > MOST_SUSPECTS) return { advice: "" };
  const numbers = suspects.map((mark) => camera.marks.indexOf(mark) + 1).sort((a, b) => a - b);
  const last = numbers.pop();
  const advice = numbers.length
    ? ` One of marks ${numbers.join(", ")} and ${last} seems wrong. To tell which, add a mark and delete none.`
    : ` Check mark ${last}: without it, the others agree within ${metres(Math.max(within, 0.01))}.`;
  return { advice, suspects };
}

function nearlyFlat(_, { fault }, marks) {
  const isFlat = (side) => flatness(marks.map((mark) => mark[side])) < NEARLY_FLAT_BELOW;
  const text = "The marks lie nearly on one line, or all but one do, so the rest of the floor is a guess.";
  return !fault && ["ground", "pixel"].some(isFlat) && message("warning", `${text} Add marks away from that line.`);
}

/** In a bag or the node, the camera's `camera_info` may give it. */
function noSize(_, { fault }) {
  const text = "The page does not know this camera's image size, so it saves the marks unchecked.";
  return fault === "sizeless" && message("note", text);
}

function otherSize({ footage, entry }, { size }) {
  const own = data.footage[footage]?.size;
  if (!own || String(own) === String(size)) return null;
  const [theirs, ours] = [size, own].map((sides) => sides.join(" × "));
  const text = `The rig file is for images of ${theirs}, so this picture of ${ours} is stretched to that.`;
  const hasOnlyMarks = !("intrinsics" in entry || "homography" in entry);
  return message("warning", text, hasOnlyMarks ? { [`The boxes are from ${ours}`]: adoptPictureSize } : {});
}

function unknownLens({ entry }, { lens }) {
  if (lens) return lens.distorts && message("note", "Lines and residuals allow for the lens's distortion.");
  if (!("intrinsics" in entry)) return null;
  const cause =
    typeof entry.intrinsics === "string"
      ? `This page cannot open ${entry.intrinsics}; give the rig file to the command as --rig.`
      : "Its intrinsics are no camera matrix.";
  return message("warning", `Lines and residuals ignore this camera's lens, which is saved as it is. ${cause}`);
}

function keptForm({ entry }, { fault, form, view }) {
  const given = ["homography", "pose"].find((key) => key in entry);
  if (!fault) return given && message("note", `The marks replace the ${given} in the rig file.`);
  if (form === "points")
    return message("error", "The points in the rig file are not pairs of a pixel and a ground point.");
  const text = `The rig file gives this camera a ${form}, which is saved as it is until four marks replace it.`;
  return form && message("note", view ? text : `${text} The page cannot draw it.`);
}

/** Whether `track` will take the camera, as far as the page has changed it. */
export function isUsable(camera) {
  const { fault, form } = calibrationOf(camera);
  return !fault || fault === "sizeless" || ["homography", "pose"].includes(form);
}
