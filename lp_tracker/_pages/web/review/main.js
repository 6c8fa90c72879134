// The review page: who is who, the questions that mend most, and the answers as pins.

import { byId } from "common/dom.js";
import { data } from "common/embedded.js";
import "review/keys.js";
import "review/lanes.js";
import "review/naming.js";
import "review/once.js";
import "review/panel.js";
import { resume } from "review/queue.js";
import { end, hasPictures, identities, start, timeZero } from "review/recording.js";
import { SHADES } from "review/strips.js";
import { clock, counted } from "review/words.js";

const thinning = data.stride > 1 ? `, showing 1 frame in ${data.stride}` : "";
const count = counted(identities.length, "identity", "identities");
const shades = SHADES.map(([percent, color]) => `rgb(${color}) ${percent}%`);

document.body.classList.toggle("sketched", !hasPictures);
byId("title").textContent = data.name;
byId("summary").textContent = `${count} in ${clock(timeZero + end - start)}${thinning}`;
byId("scale").style.background = `linear-gradient(to right, ${shades})`;
byId("cue-legend").textContent = data.cue === null ? "" : `╵ ${data.cue} was read; pink if not as usual`;
resume();
requestAnimationFrame(() => {
  document.body.dataset.ready = "";
});
