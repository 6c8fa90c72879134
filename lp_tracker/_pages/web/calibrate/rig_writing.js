// The page's work as a rig file.

import { calibrationOf, isWhole } from "calibrate/calibration.js";
import { isDotOf, planText } from "calibrate/plans.js";
import { ownRate } from "calibrate/rates.js";
import { CAMERA_KEYS, FORMS, PLAN_COMMENT, RIG_KEYS, TYPED_COMMENT } from "calibrate/rig_keys.js";
import { yamlText, yamlValue } from "calibrate/yaml_writer.js";

const indented = (lines) => lines.map((line) => `  ${line}`);

export function rigText(work, cameras) {
  const { plan, entries, comments } = work;
  const lines = [
    ...(comments[""] ?? []),
    `${PLAN_COMMENT} ${planText(plan)}`,
    "version: 1",
    ...RIG_KEYS.flatMap((key) => [...(comments[key] ?? []), ...entryLines(key, entries[key])]),
    ...(comments.cameras ?? []),
    "cameras:",
    ...indented(cameras.flatMap((camera) => cameraLines(camera, work))),
  ];
  return `${lines.join("\n")}\n`;
}

/** Marks replace a pose or a homography only once they give a calibration. */
export function savedMarks(camera) {
  const { fault, form } = calibrationOf(camera);
  return !fault || !form ? camera.marks.filter(isWhole) : null;
}

function cameraLines(camera, work) {
  const { size } = calibrationOf(camera);
  const [entry, marks] = [{ ...camera.entry, frame_rate: ownRate(camera, work) }, savedMarks(camera)];
  if (marks) for (const key of FORMS) delete entry[key];
  if (marks && size && typeof entry.intrinsics !== "string") entry.image_size ??= size;
  const lines = CAMERA_KEYS.flatMap((key) => [
    ...(key in camera.entry && !(key in entry) ? [] : (camera.comments[key] ?? [])),
    ...(key === "points" && marks ? pointLines(marks, work.plan) : entryLines(key, entry[key])),
  ]);
  return [...(camera.comments[""] ?? []), `${yamlText(camera.name)}:`, ...indented(lines)];
}

function entryLines(key, value) {
  if (value === undefined) return [];
  const isMatrix = Array.isArray(value) && value.length > 0 && value.every(Array.isArray);
  return isMatrix ? [`${key}:`, ...value.map((row) => `  - ${yamlValue(row)}`)] : [`${key}: ${yamlValue(value)}`];
}

/** Only a typed mark that lies on a dot needs to say that it is typed. */
function pointLines(marks, plan) {
  const lines = marks.flatMap(({ pixel, ground, others, isTyped, comments = [] }) => [
    ...comments,
    ...(isTyped && isDotOf(plan, ground) ? [TYPED_COMMENT] : []),
    `- ${yamlValue({ pixel, ground, ...others })}`,
  ]);
  return marks.length ? ["points:", ...indented(lines)] : ["points: []"];
}
