// The camera's marks as numbers. Rows are kept and filled anew, so that a field keeps the focus.

import { suspectsOf } from "calibrate/advice.js";
import { isWhole } from "calibrate/calibration.js";
import { deleteMark, typeIntoMark } from "calibrate/edits.js";
import { fill, onNumber } from "calibrate/fields.js";
import { metres } from "calibrate/numbers.js";
import { residualOf } from "calibrate/pen.js";
import { current, onChange, show, state } from "calibrate/store.js";
import { byId, element } from "common/dom.js";
import { data } from "common/embedded.js";

const COLUMNS = ["pixel", "ground"].flatMap((side) => [0, 1].map((axis) => ({ side, axis })));
const NAMES = "uvxy";
const body = byId("marks");
let shownMark = null;

/** The first of a mark's fields that has no value, if any. */
export const emptyField = (index) => body.rows[index]?.querySelector("input:placeholder-shown");

function newRow(index) {
  const fields = COLUMNS.map(({ side, axis }, column) => {
    const name = NAMES[column];
    const field = element("input", { name, placeholder: name, ariaLabel: `${name} of mark ${index + 1}` });
    const next = () => (axis === 0 ? body.rows[index].querySelector(`[name=${NAMES[column + 1]}]`) : emptyField(index));
    onNumber(field, (value) => current().marks[index] && typeIntoMark(index, side, axis, value), { next });
    field.addEventListener("focus", () => show({ mark: index }));
    return element("td", {}, field);
  });
  const remove = element("button", { ariaLabel: `Delete mark ${index + 1}`, title: "Delete" }, "×");
  remove.addEventListener("click", () => deleteMark(index));
  const [number, residual] = [element("th", {}, `${index + 1}`), element("td", { className: "residual" })];
  for (const cell of [number, residual]) cell.addEventListener("click", () => show({ mark: index }));
  return element("tr", {}, number, ...fields, residual, element("td", {}, remove));
}

function fillRow(row, mark, index, suspects) {
  for (const [column, field] of row.querySelectorAll("input").entries()) {
    fill(field, mark[COLUMNS[column].side][COLUMNS[column].axis]);
  }
  const residual = residualOf(mark);
  const text = residual === null ? "" : Number.isFinite(residual) ? metres(residual) : "in the sky";
  row.querySelector(".residual").textContent = text;
  row.classList.toggle("selected", index === state.mark);
  row.classList.toggle("open", !isWhole(mark));
  row.classList.toggle("misfit", residual > data.maxResidual);
  row.classList.toggle("suspect", suspects.includes(mark));
}

onChange(() => {
  const [{ marks }, suspects] = [current(), suspectsOf(current())];
  while (body.rows.length > marks.length) body.lastChild.remove();
  while (body.rows.length < marks.length) body.append(newRow(body.rows.length));
  for (const [index, mark] of marks.entries()) fillRow(body.rows[index], mark, index, suspects);
  byId("no-marks").hidden = marks.length > 0;
  if (state.mark !== shownMark) body.rows[state.mark]?.scrollIntoView({ block: "nearest" });
  shownMark = state.mark;
});
