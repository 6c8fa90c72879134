// One gesture acts once. Its second click or its key's repeats would go to whatever the first has put on show.

const stop = (event) => {
  event.preventDefault();
  event.stopImmediatePropagation();
};
const first = { capture: true };

addEventListener(
  "click",
  (event) => {
    // A clicked button would keep the focus, and Space or Enter would press it again.
    if (event.detail) event.target.closest("button, [type=checkbox]")?.blur();
    if (event.detail > 1 && !event.target.closest(".repeats, input, label")) stop(event);
  },
  first,
);

let pressedOn = null;
addEventListener(
  "keydown",
  (event) => {
    if (!event.repeat) pressedOn = event.target;
    else if (event.key === "Enter" || (event.target !== pressedOn && event.key !== "Tab")) stop(event);
  },
  first,
);
