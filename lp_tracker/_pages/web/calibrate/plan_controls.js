// The choice of plan, and the rig's own entries.

import { COURTS } from "calibrate/courts.js";
import { choosePlan, flipMarks, setEntry, takeAreaOfPlan } from "calibrate/edits.js";
import { fill, onEntry, onNumber } from "calibrate/fields.js";
import { rounded } from "calibrate/matrices.js";
import { numbersIn, typedNumber } from "calibrate/numbers.js";
import { redraw, viewport } from "calibrate/plan_view.js";
import { planOfKind, TYPED } from "calibrate/plans.js";
import { current, onChange, planDrawing, state } from "calibrate/store.js";
import { byId, element } from "common/dom.js";

export const RATE = { least: () => 1e-6, most: 10_000, mayBeEmpty: true }; // as in limits.py
const [kinds, sides] = [byId("plan-kind"), [byId("length"), byId("width")]];

kinds.append(...Object.entries(COURTS).map(([value, { label }]) => element("option", { value }, label)));
kinds.append(element("option", { value: TYPED }, "Typed coordinates"));
kinds.addEventListener("change", () => choosePlan(planOfKind(kinds.value)));

for (const [axis, field] of sides.entries()) {
  const resize = (side) => choosePlan({ ...state.work.plan, size: state.work.plan.size.with(axis, side) });
  onNumber(field, resize, { least: () => COURTS[state.work.plan.kind].least[axis], next: () => sides[axis + 1] });
}

byId("turn-marks").addEventListener("click", () => flipMarks(0, 1));
byId("turn-view").addEventListener("click", () => {
  viewport.turn();
  redraw();
});

onNumber(byId("rig-rate"), (rate) => setEntry(state.work.entries, "frame_rate", rate), RATE);

onEntry(byId("area"), (text) => {
  const area = text.match(/[^\s,;[\]]+/g)?.map(typedNumber) ?? null;
  const isSound = !area || (area.length === 4 && area[0] < area[2] && area[1] < area[3]);
  if (!isSound) return "It is four numbers in metres: the least x and y, then the greatest.";
  return setEntry(state.work.entries, "area", area);
});

byId("area-of-plan").addEventListener("click", () => {
  state.refusals.delete(byId("area").ariaLabel);
  takeAreaOfPlan();
});

onChange(() => {
  const { plan, entries } = state.work;
  const court = COURTS[plan.kind];
  kinds.value = plan.kind;
  byId("plan-size").hidden = !court?.least;
  byId("fixed-size").textContent =
    court && !court.least ? `${plan.size.map((side) => rounded(side, 2)).join(" × ")} m` : "";
  for (const [axis, field] of sides.entries()) fill(field, plan.size?.[axis]);
  byId("plan-note").textContent = court?.note ?? `A grid of ${planDrawing().step} m.`;
  byId("turn-marks").disabled = !court || !current().marks.length;
  byId("area-of-plan").hidden = !court;
  fill(byId("rig-rate"), entries.frame_rate);
  fill(byId("area"), numbersIn(entries.area).join(", "));
});
