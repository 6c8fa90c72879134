// What the page says: the line about the last step, and its own questions to the user.

import { byId, element } from "common/dom.js";
import { Refusal } from "review/names.js";

class Cancelled extends Error {}

export function say(text, className = "faint") {
  Object.assign(byId("message"), { textContent: text, className });
}

/** Run the user's action, and show its refusal, if any. */
export async function attempt(action, show = (text) => say(text, "warning")) {
  try {
    await action();
  } catch (error) {
    if (error instanceof Refusal) show(error.message);
    else if (!(error instanceof Cancelled)) throw error;
  }
}

/** Whether the user takes the `other` choice. Enter takes the `usual` one, or with none cancels the attempt. */
export function ask(text, usual, other) {
  const dialog = byId("doubt");
  return new Promise((resolve, reject) => {
    const cancel = () => reject(new Cancelled());
    const button = (label, className, settle) => {
      const onclick = () => {
        dialog.close();
        settle();
      };
      return element("button", { type: "button", className, onclick }, label);
    };
    const buttons = [
      usual && button(usual, "primary", () => resolve(false)),
      button(other, "", () => resolve(true)),
      button("Cancel", usual ? "" : "primary", cancel),
    ];
    byId("doubt-text").textContent = text;
    byId("choices").replaceChildren(...buttons.filter(Boolean));
    dialog.oncancel = cancel;
    dialog.showModal();
    dialog.querySelector(".primary").focus();
  });
}
