// What a typed name means: a new spelling, someone else, or someone who has a name already. In doubt, the user is asked.

import { byId, element } from "common/dom.js";
import { data } from "common/embedded.js";
import { markedTargets } from "review/cards.js";
import { laneClash, pinClash } from "review/clashes.js";
import { focus, onFocusChange } from "review/focus.js";
import { journal, namesIn, onJournalChange, pinnedAs } from "review/journal.js";
import { folded, isRespelling } from "review/likeness.js";
import { ask, attempt } from "review/messages.js";
import { NO_TARGET, spelled } from "review/names.js";
import * as queue from "review/queue.js";
import { identityOf } from "review/recording.js";
import { pinnedName, targetOf } from "review/targets.js";

const field = byId("name");
const offer = element("button", { type: "button" }, "No, it’s someone else");
let renaming = null; // the step that the offer takes back

/** The typed name, or the one in use that it stands for. `former` is the one that it replaces. */
export async function meantName(typed, former) {
  const [name, known] = [spelled(typed), namesIn(journal.pins)];
  const twin = !known.has(name) && [...known].find((each) => each !== former && folded(each) === folded(name));
  if (!twin) return name;
  return (await ask(`There is a “${twin}” already.`, `Use “${twin}”`, `“${name}” is someone else`)) ? name : twin;
}

export const confirmClash = (clash) => clash && ask(clash, null, "Name it anyway");

/** The name that the subject goes by, unless the roster has given it. */
function formerName(subject) {
  const name = pinnedName(subject) ?? (subject.id ? targetOf(identityOf.get(subject.id)).name : null);
  return name === NO_TARGET || data.roster.includes(name) ? null : name;
}

/** To a question, a name that is unlike the former says that the tracker was wrong. */
async function isRenaming(subject, former, name) {
  if (former === null || former === name || name === NO_TARGET) return false;
  if (pinnedAs(former).every(({ key }) => key === subject.key)) return false;
  const isLike = isRespelling(former, name);
  const isNewForChosen = !namesIn(journal.pins).has(name) && !queue.isAsking();
  if (isLike === isNewForChosen) return isLike;
  return !(await ask(`This one is “${former}” now.`, `Rename “${former}” to “${name}”`, `“${name}” is someone else`));
}

async function renameSubject(subject, former, name) {
  if (subject.id) await confirmClash(laneClash(subject, name));
  await queue.correct(former, name);
  if (pinnedAs(former).length) return; // it was refused
  renaming = journal.steps.at(-1);
  offer.onclick = () => {
    queue.takeBack();
    queue.name(name);
  };
  byId("message").append(" ", offer);
}

async function nameSubject() {
  const [{ subject }, marked] = [focus, markedTargets()];
  const former = formerName(subject);
  const name = await meantName(field.value, former);
  if (marked.length && name !== NO_TARGET) return queue.identify(marked, name);
  if (await isRenaming(subject, former, name)) return renameSubject(subject, former, name);
  const willBeRefused = pinnedAs(name).some((pinned) => pinned.isBeside(subject));
  if (!queue.isAsking() && !willBeRefused && name !== former) await confirmClash(pinClash(subject, name));
  return queue.name(name);
}

function clearField() {
  field.value = "";
  field.blur();
}

let typedFor = null;
byId("naming").addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(nameSubject);
});
field.addEventListener("keydown", (event) => event.key === "Escape" && !event.isComposing && clearField());
queue.onReply(clearField);
onJournalChange(() => journal.steps.at(-1) === renaming || offer.remove());
onFocusChange(() => {
  if (focus.subject?.key !== typedFor) field.value = "";
  typedFor = focus.subject?.key;
});
