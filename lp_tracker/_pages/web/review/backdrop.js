// What lies behind the targets: a frame, a blank image, or the ground with its grid and cameras.

import { data } from "common/embedded.js";
import { wholeBounds } from "review/lens.js";
import { imageOf, stillNear } from "review/pictures.js";
import { detectionViews, hasPictures } from "review/recording.js";
import { videoFrame } from "review/videos.js";
import { offset, roundAbove, shortened } from "review/words.js";

const [FLOOR, GRID, FAINT] = ["#232933", "#343d4a", "#9aa5b4"];
const STALE_OPACITY = 0.35; // of a picture that is of another frame
const GRID_SPACING = 60; // pixels, at least

const lastDrawn = new Map(); // by view; it stands in while the next picture is decoded

/** Gives the moment whose targets belong on it, and a caption. Only one canvas at a time `maySeek` in a video. */
export function drawBackdrop(context, lens, view, time, maySeek = true) {
  const moment = view.momentAt(time);
  const advice = hasPictures ? "" : data.framesAdvice;
  const caption = moment < 0 ? "Nothing was detected at this time." : advice;
  context.fillStyle = FLOOR;
  if (!view.isImage) {
    drawGround(context, lens);
    return { moment, caption };
  }
  const bounds = lens.rectangle(wholeBounds(view));
  context.fillRect(...bounds);
  const played = maySeek && videoFrame(view, moment);
  if (played) {
    context.drawImage(played.frame, ...bounds);
    return { moment: played.moment, caption };
  }
  const still = stillNear(view, time);
  if (!still) return { moment, caption };
  imageOf(stillNear(view, time, 1));
  const image = imageOf(still) ?? lastDrawn.get(view);
  lastDrawn.set(view, image);
  const isStale = Math.abs(still.time - time) > view.hold;
  context.globalAlpha = isStale ? STALE_OPACITY : 1;
  if (image) context.drawImage(image, ...bounds);
  context.globalAlpha = 1;
  const remedy = `Shift + ← or → goes to one${view.video ? ", and “Open video” shows all" : ""}`;
  const staleness = `The picture is from ${offset(still.time - time)}. ${remedy}.`;
  return { moment, caption: caption || (still.moment === moment ? "" : staleness) };
}

function drawGround(context, lens) {
  context.fillRect(...(data.rig?.area ? lens.rectangle(data.rig.area) : [0, 0, lens.width, lens.height]));
  const step = roundAbove(GRID_SPACING / lens.scale);
  const [[left, high], [right, low]] = [lens.point(0, 0), lens.point(lens.width, lens.height)];
  const lines = (from, to) =>
    Array.from({ length: Math.ceil((to - from) / step) }, (_, index) => (Math.ceil(from / step) + index) * step);
  const draw = (value, line, ...place) => {
    context.fillStyle = GRID;
    context.fillRect(...line);
    context.fillStyle = FAINT;
    context.fillText(String(Number(value.toPrecision(10))), ...place);
  };
  context.font = "11px system-ui, sans-serif";
  for (const x of lines(left, right)) {
    const across = Math.round(lens.pixel(x, 0)[0]);
    draw(x, [across, 0, 1, lens.height], across + 3, 11);
  }
  for (const y of lines(low, high)) {
    const down = Math.round(lens.pixel(0, y)[1]);
    if (down > 24) draw(y, [0, down, lens.width, 1], 3, down - 3);
  }
}

/** A rig's cameras. One beyond the canvas is drawn at its edge. */
export function drawCameras(context, lens) {
  Object.assign(context, { font: "12px system-ui, sans-serif", fillStyle: FAINT });
  const taken = [];
  for (const [index, position] of data.rig.positions.entries()) {
    const text = `▣ ${shortened(detectionViews[index].camera, 16)}`;
    const [across, down] = lens.pixel(...position);
    const left = Math.min(Math.max(across - 6, 26), lens.width - context.measureText(text).width - 4);
    let base = Math.min(Math.max(down + 4, 28), lens.height - 6);
    const way = base < lens.height / 2 ? 1 : -1;
    while (taken.some(([x, y]) => Math.abs(x - left) < 60 && Math.abs(y - base) < 14)) base += 14 * way;
    taken.push([left, base]);
    context.fillText(text, left, base);
  }
}
