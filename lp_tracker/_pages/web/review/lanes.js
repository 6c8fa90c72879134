// A lane for each identity. Only those in sight are built and drawn, since there may be thousands.

import { byId, freshContext, oncePerPaint } from "common/dom.js";
import { timeUnder } from "review/axis.js";
import { focus, look, onFocusChange, select } from "review/focus.js";
import { magnification, onPress, within } from "review/gestures.js";
import { headOf } from "review/heads.js";
import { onJournalChange, pinnedIn } from "review/journal.js";
import { folded } from "review/likeness.js";
import { plainText } from "review/names.js";
import { isOpen } from "review/queue.js";
import { detectionOf, identities, questions } from "review/recording.js";
import { pan, shareOf, zoom } from "review/span.js";
import { drawStrip } from "review/strips.js";
import { pinnedName, targetOf } from "review/targets.js";
import { traits } from "review/words.js";

const HEIGHT = 38; // pixels
const REACH = 7; // pixels around a mark or a bar that count as on it

const [scroller, canvas] = [byId("lanes"), byId("strips")];
const heads = new Map(); // by identity
let listed = identities;

function marksOf({ id }) {
  const open = questions.filter((question) => question.id === id && isOpen(question));
  return [
    ...open.map((question) => [question, "◆", "#ffc247"]),
    ...pinnedIn(id).map((pin) => [pin, "▼", "#fff"]),
    ...(focus.offered?.id === id ? [[focus.offered, "▽", "#fff"]] : []),
  ];
}

function placeHeads(first, inSight) {
  for (const [identity, head] of heads) {
    if (!inSight.includes(identity)) heads.delete(identity) && head.remove();
  }
  for (const [index, identity] of inSight.entries()) {
    if (!heads.has(identity)) heads.set(identity, byId("heads").appendChild(headOf(identity)));
    Object.assign(heads.get(identity).style, { top: `${(first + index) * HEIGHT}px`, height: `${HEIGHT}px` });
    heads.get(identity).classList.toggle("marked", isMarked(identity));
  }
}

const isMarked = ({ id }) => id === focus.subject?.id || id === focus.hovered;

const draw = oncePerPaint(() => {
  const [{ context, width, height }, { scrollTop }] = [freshContext(canvas), scroller];
  const first = Math.floor(scrollTop / HEIGHT);
  const inSight = listed.slice(first, Math.ceil((scrollTop + height) / HEIGHT));
  placeHeads(first, inSight);
  for (const [index, identity] of inSight.entries()) {
    const top = (first + index) * HEIGHT - scrollTop;
    context.fillStyle = "#2a313c";
    context.fillRect(0, top, width, isMarked(identity) ? HEIGHT : 1);
    drawStrip(context, identity, top + 12, width, HEIGHT - 12);
    context.font = "11px system-ui, sans-serif";
    for (const [{ time }, sign, fillStyle] of marksOf(identity)) {
      Object.assign(context, { fillStyle }).fillText(sign, shareOf(time) * width - 4.5, top + 10);
    }
  }
  context.fillStyle = "#fff";
  context.fillRect(shareOf(focus.time) * width - 0.5, 0, 1, height);
});

function rebuild() {
  heads.clear();
  byId("heads").replaceChildren();
  byId("heads").style.height = `${listed.length * HEIGHT}px`;
  draw();
}

function filter() {
  const wanted = folded(plainText(byId("filter").value));
  const names = (identity) => [targetOf(identity).name, ...pinnedIn(identity.id).map(pinnedName)];
  const text = (identity) => folded([...names(identity), traits(identity)].join("\n"));
  const hasId = ({ id }) => String(id) === wanted;
  listed = [...identities.filter(hasId), ...identities.filter((each) => !hasId(each) && text(each).includes(wanted))];
  scroller.scrollTop = 0;
  rebuild();
}

function scrollTo(id) {
  const top = listed.findIndex((identity) => identity.id === id) * HEIGHT;
  const isInSight = top + HEIGHT > scroller.scrollTop && top < scroller.scrollTop + scroller.clientHeight - HEIGHT / 2;
  if (top >= 0 && !isInSight) scroller.scrollTop = top - HEIGHT * Math.floor(scroller.clientHeight / HEIGHT / 2);
}

/** A mark or a bar selects its detection. Elsewhere, only the time moves. */
function click(event) {
  const [across, down] = within(canvas, event);
  const identity = listed[Math.floor((scroller.scrollTop + down) / HEIGHT)];
  const distance = ({ time }) => Math.abs(shareOf(time) * canvas.clientWidth - across);
  const marks = identity && (scroller.scrollTop + down) % HEIGHT < 14 ? marksOf(identity).map(([mark]) => mark) : [];
  const nearest = identity && detectionOf(identity.id, timeUnder(event));
  const bar = nearest && detectionOf(identity.id, timeUnder(event, nearest.view));
  const isHit = (each) => each && (distance(each) <= REACH + 2 || each.moment === each.view.momentAt(timeUnder(event)));
  const chosen = [...marks.sort((one, other) => distance(one) - distance(other)), bar].find(isHit);
  if (chosen) select(chosen);
  else look({ time: timeUnder(event) });
}

function turnWheel(event) {
  const [share, sideways] = [
    within(canvas, event)[0] / canvas.clientWidth,
    Math.abs(event.deltaX) > Math.abs(event.deltaY),
  ];
  if (event.ctrlKey || event.metaKey) zoom(magnification(event), Math.max(share, 0));
  else if (sideways || event.shiftKey) pan((sideways ? event.deltaX : event.deltaY) / canvas.clientWidth);
  else return;
  event.preventDefault();
}

function isOnStrips(event) {
  const [across] = within(canvas, event);
  return across >= 0 && across < canvas.clientWidth;
}

onPress(scroller, { click, drag: (across) => pan(-across / canvas.clientWidth), accepts: isOnStrips });
scroller.addEventListener("wheel", turnWheel, { passive: false });
scroller.addEventListener("scroll", draw);
byId("filter").addEventListener("input", filter);
new ResizeObserver(draw).observe(canvas);
onJournalChange(rebuild);
onFocusChange((changes) => {
  if ("subject" in changes) rebuild();
  if (changes.subject) scrollTo(changes.subject.id);
  draw();
});
