// A press of the pointer is a click, until it moves far enough to be a drag.

const SLACK = 4; // pixels

/** `drag` gets the pixels moved since its last call. Presses that `accepts` does not are left to the browser. */
export function onPress(target, { click, drag, accepts = () => true }) {
  let still = null; // the last press, unless it was a drag
  target.addEventListener("pointerdown", (press) => {
    still = null;
    if (press.button !== 0 || !accepts(press)) return;
    const pressed = new AbortController();
    const listen = (type, listener) => addEventListener(type, listener, { signal: pressed.signal });
    let last = press;
    listen("pointermove", (move) => {
      const [across, down] = [move.clientX - last.clientX, move.clientY - last.clientY];
      if (last === press && Math.hypot(across, down) < SLACK) return;
      last = move;
      drag(across, down, move);
    });
    listen("pointercancel", () => pressed.abort());
    listen("pointerup", () => {
      pressed.abort();
      still = last === press ? press : null;
    });
  });
  // Only this event knows the second click of a double one, which once.js holds back.
  target.addEventListener("click", () => still && click(still));
}

/** The pointer's pixels from an element's top left corner. */
export function within(target, { clientX, clientY }) {
  const { left, top } = target.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** By how much a turn of the wheel, or a pinch, magnifies. */
export const magnification = ({ deltaY, deltaMode }) => 2 ** -Math.min(Math.max(deltaY / (deltaMode ? 4 : 120), -1), 1);
