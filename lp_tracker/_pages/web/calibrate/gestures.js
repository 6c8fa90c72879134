// The pointer on a picture or a plan: a click, a drag of a mark, a pan, or a zoom.

import { isSet } from "calibrate/calibration.js";
import { distance, minus, plus } from "calibrate/matrices.js";
import { isOnBadge } from "calibrate/pen.js";
import { current, show } from "calibrate/store.js";

const GRIP = 10; // screen pixels around a mark
const DRAG_FROM = 4; // screen pixels that a click may slip
const ZOOM_PER_PIXEL = 0.002; // of the wheel
const PIXELS_PER_LINE = 30;

/** The one of the points that is nearest to a spot on the screen, if it is within reach. */
export function nearest(viewport, points, spot, reach) {
  const away = points.map((point) => (isSet(point) ? distance(viewport.toScreen(point), spot) : Infinity));
  const least = Math.min(...away);
  return least <= reach ? away.indexOf(least) : null;
}

/**
 * `side` is that of the marks which the viewport shows. Spots are in screen pixels. The handlers are
 * click(spot, mark or null, whether on its badge), drag(mark, spot, gesture), hover(spot or null) and redraw().
 */
export function followPointer(viewport, side, { click, drag, hover, redraw }) {
  const { canvas } = viewport;
  const pointsOfMarks = () => current().marks.map((mark) => mark[side]);
  const ringAt = (spot) => nearest(viewport, pointsOfMarks(), spot, GRIP);
  const badgeAt = (spot) => {
    const topmost = pointsOfMarks().findLastIndex((at) => isSet(at) && isOnBadge(canvas, viewport.toScreen(at), spot));
    return topmost < 0 ? null : topmost;
  };
  const markAt = (spot) => ringAt(spot) ?? badgeAt(spot);
  const spotOf = ({ clientX, clientY }) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  let press = null;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button > 1 || !event.isPrimary) return;
    const focused = document.activeElement;
    focused.blur(); // so that a field's value is taken first, and keys go to the marks
    canvas.setPointerCapture(event.pointerId);
    const [spot, onlyPans] = [spotOf(event), event.button === 1];
    const mark = onlyPans ? null : markAt(spot);
    const grip = mark === null ? null : minus(viewport.toScreen(pointsOfMarks()[mark]), spot);
    press = { spot, point: viewport.fromScreen(spot), mark, grip, focused, isDrag: onlyPans };
  });

  canvas.addEventListener("pointermove", (event) => {
    const spot = spotOf(event);
    if (!press) {
      canvas.style.cursor = markAt(spot) === null ? "" : "move";
      return hover(spot);
    }
    press.isDrag ||= distance(spot, press.spot) > DRAG_FROM;
    if (!press.isDrag) return;
    if (current().marks[press.mark]) return drag(press.mark, plus(spot, press.grip), press);
    viewport.pin(press.point, spot);
    hover(null);
    redraw();
  });

  canvas.addEventListener("pointerup", () => {
    const ended = press;
    press = null;
    if (ended?.isDrag) show({});
    else if (ended?.isRepeat) ended.focused.focus();
    else if (ended) click(ended.spot, ended.mark, ringAt(ended.spot) === null);
  });
  canvas.addEventListener("pointercancel", () => {
    press = null;
  });
  canvas.addEventListener("pointerleave", () => hover(null));
  canvas.addEventListener("mousedown", (event) => {
    event.preventDefault(); // it would take the focus back from a field
    if (press) press.isRepeat = event.detail > 1; // a double click counts once, even if it began on a dialog
  });

  const zoom = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_PER_LINE : 1);
    viewport.zoomBy(Math.exp(-ZOOM_PER_PIXEL * pixels), spotOf(event));
    hover(spotOf(event));
    redraw();
  };
  canvas.addEventListener("wheel", zoom, { passive: false });
  new ResizeObserver(redraw).observe(canvas);
}
