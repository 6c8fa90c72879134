// The page's work, from the cameras' footage and perhaps a rig file. It is plain data:
//   plan:     see plans.js
//   entries:  the rig's own keys, such as frame_rate
//   cameras:  each with a `name`, `marks`, the rest of its `entry`, and the index of its `footage` or null
//   accepted: if any, the warnings that the user has said are as meant
// A mark that `isTyped` has the user's own x and y, and not those of a dot of the plan.
// The rig and each camera have `comments` by key, where "" is the whole; a mark has a list of them.

import { isSameName, nameFault } from "calibrate/names.js";
import { finiteNumbers, inOrder, isMapping } from "calibrate/numbers.js";
import { guessedPlan, isDotOf, planOfKind, planOfText } from "calibrate/plans.js";
import { CAMERA_KEYS, PLAN_COMMENT, RIG_KEYS, TYPED_COMMENT } from "calibrate/rig_keys.js";
import { commentsOf } from "calibrate/yaml_comments.js";
import { readYaml, Unreadable } from "calibrate/yaml_reader.js";
import { data } from "common/embedded.js";

/** What the command was given. */
export function firstWork() {
  const names = data.footage.map(({ name }) => name);
  if (data.rig) return workOf(data.rig, names);
  const rates = data.footage.map(({ frameRate }) => frameRate);
  const entries = rates.every(Boolean) ? { frame_rate: Math.max(...rates) } : {}; // a camera with none would take it
  const cameras = names.map(newCamera);
  return { plan: planOfKind("soccer"), entries, cameras, comments: {} };
}

/** Of a rig file's text. `names` are those by which the file may call each footage's camera. */
export function openedWork(text, names) {
  const document = readYaml(text);
  checkKeys(document, [...RIG_KEYS, "cameras", "version"], "the file");
  const { version = 1, cameras: _, ...entries } = plain(document);
  if (!["1", "1.0"].includes(String(version))) throw new Unreadable(`it has version ${version}; this page reads 1`);
  const cameras = document.get("cameras");
  if (!(cameras instanceof Map) || !cameras.size) throw new Unreadable("it has no `cameras` with their calibrations");
  for (const [index, [name, entry]] of [...cameras].entries()) {
    const fault = nameFault(name, [...cameras.keys()].slice(0, index));
    if (fault) throw new Unreadable(fault.slice(0, -1));
    checkKeys(entry, CAMERA_KEYS, `camera “${name}”`);
  }
  return workOf({ text, entries, cameras: plain([...cameras]) }, names);
}

function checkKeys(mapping, known, owner) {
  if (!(mapping instanceof Map)) throw new Unreadable(`${owner} has no keys such as ${known[0]}`);
  const unknown = [...mapping.keys()].find((key) => !known.includes(key));
  if (unknown !== undefined) throw new Unreadable(`${owner} has the key “${unknown}”, which a rig file does not`);
}

function plain(value) {
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, each]) => [key, plain(each)]));
  return Array.isArray(value) ? value.map(plain) : value;
}

const withoutNulls = (entry) => Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== null));

function workOf(rig, names) {
  const entries = withoutNulls(rig.entries);
  const cameras = rig.cameras.map(([name, entry]) => openedCamera(name, withoutNulls(entry)));
  for (const [footage, name] of names.entries()) {
    const called = (name) => cameras.find((camera) => camera.footage === null && isSameName(camera.name, name));
    const camera = called(name) ?? called(data.footage[footage].name);
    if (camera) camera.footage = footage;
    else if (!cameras.some((other) => isSameName(other.name, name))) cameras.push(newCamera(name, footage));
  }
  const work = { plan: null, entries, cameras, comments: {} };
  for (const comment of commentsOf(rig.text)) {
    if (comment.text.startsWith(PLAN_COMMENT)) work.plan = planOfText(comment.text.slice(PLAN_COMMENT.length));
    else commentsAt(work, comment.path).push(comment.text);
  }
  work.plan ??= guessedPlan(cameras.flatMap(({ marks }) => marks.map(({ ground }) => ground)));
  for (const mark of cameras.flatMap(({ marks }) => marks)) {
    mark.isTyped = mark.comments.includes(TYPED_COMMENT) || !isDotOf(work.plan, mark.ground);
    mark.comments = mark.comments.filter((comment) => comment !== TYPED_COMMENT);
  }
  return structuredClone(work);
}

function newCamera(name, footage) {
  return { name, entry: { image_size: data.footage[footage].size }, marks: [], footage, comments: {} };
}

/** Points that are not sound stay in the entry as they are. */
function openedCamera(name, entry) {
  const { points, ...rest } = entry;
  const marks = Array.isArray(points) ? points.map(markOf) : [null];
  const areSound = !marks.includes(null);
  return { name, entry: areSound ? rest : entry, marks: areSound ? marks : [], footage: null, comments: {} };
}

/** Whether a mark was read from a rig file, and not made in the page. */
export const isFromFile = (mark) => "others" in mark;

function markOf(pair) {
  const numbers = finiteNumbers(inOrder(pair, ["pixel", "ground"]), 4);
  const { pixel: _, ground: __, ...others } = isMapping(pair) ? pair : {};
  return numbers && { pixel: numbers.slice(0, 2), ground: numbers.slice(2), others, comments: [] };
}

/** The list for comments on what the path leads to, or on the nearest thing that holds it. */
function commentsAt(work, [top, name, key, index]) {
  const camera = top === "cameras" && work.cameras.find((camera) => camera.name === name);
  if (camera && key === "points" && typeof index === "number" && camera.marks[index]) {
    return camera.marks[index].comments;
  }
  const [owner, known, step] = camera ? [camera, CAMERA_KEYS, key] : [work, [...RIG_KEYS, "cameras"], top];
  const place = known.includes(step) ? step : "";
  owner.comments[place] ??= [];
  return owner.comments[place];
}
