// Text fields that show a value of the work, and change it when they are left.

import { typedNumber } from "calibrate/numbers.js";
import { current, show, state } from "calibrate/store.js";

/** What a field is for, in words. Each camera has its own name, rate and marks in the same fields. */
function subjectOf(field) {
  return field.closest("#camera, #marks") ? `${field.ariaLabel} of “${current().name}”` : field.ariaLabel;
}

/** A field that is being typed in keeps its text. */
export function fill(field, value) {
  const text = String(value ?? "");
  if (field.dataset.isEdited === undefined && field.value !== text) field.value = text;
  field.ariaInvalid = String(state.refusals.has(subjectOf(field)));
}

/**
 * `take` gets the text, and changes the work or returns why not. Such a refusal stands until the field gets a value or
 * the user drops it. Enter goes on to the field that `next` gives, if any.
 */
export function onEntry(field, take, next = () => null) {
  const isTaken = () => {
    if (field.dataset.isEdited === undefined) return true;
    delete field.dataset.isEdited;
    state.refusals.delete(subjectOf(field));
    const fault = take(field.value);
    if (fault) state.refusals.set(subjectOf(field), fault);
    if (fault) show({ notice: null });
    return !fault;
  };
  field.addEventListener("input", () => field.toggleAttribute("data-is-edited", true));
  field.addEventListener("blur", isTaken);
  field.addEventListener("keydown", ({ key, isComposing }) => {
    if (key !== "Enter" || isComposing) return;
    const following = isTaken() ? next() : field;
    if (following) goTo(following);
    else field.blur();
  });
}

export function goTo(field) {
  field.focus();
  field.select();
}

/** `take` gets a number from `least` to `most`, or null for an empty field if that is allowed. */
export function onNumber(field, take, { least = () => -Infinity, most = Infinity, mayBeEmpty = false, next } = {}) {
  const takeNumber = (text) => {
    const number = typedNumber(text);
    if (mayBeEmpty && !text.trim()) return take(null);
    if (Number.isNaN(number)) return `“${text}” is not a number.`;
    if (number < least()) return `${number} is too small: the least is ${least()}.`;
    return number > most ? `${number} is too large: the most is ${most}.` : take(number);
  };
  onEntry(field, takeNumber, next);
}

/** Each refusal as a sentence, with a function that drops it. */
export function refusals() {
  return [...state.refusals].map(([subject, fault]) => ({
    text: `${subject} is not changed. ${fault}`,
    drop: () => state.refusals.delete(subject) && show({}),
  }));
}
