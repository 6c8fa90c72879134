// The panel of the question, with its buttons.

import { byId, element } from "common/dom.js";
import { showCards } from "review/cards.js";
import { focus, onFocusChange } from "review/focus.js";
import { journal, namesIn, onJournalChange } from "review/journal.js";
import { NO_TARGET } from "review/names.js";
import * as queue from "review/queue.js";
import { questions } from "review/recording.js";
import { showFacts } from "review/subject.js";

const NONE_LEFT = "No question is left. Save the pins and track again, or click any lane or target to name it.";
const NONE_AT_ALL = "The tracker has no question. Click any lane or target to name it.";

function show() {
  const [{ subject }, isAsking, next] = [focus, queue.isAsking(), queue.nextQuestion()];
  const isPinned = Boolean(subject) && journal.pins.has(subject.key);
  const isSkipped = ({ key }) => journal.skipped.has(key) && !journal.pins.has(key);
  const shown = { question: subject, finished: !subject, resume: !isAsking, skip: isAsking, unpin: !isAsking };
  shown["ask-again"] = !subject && questions.some(isSkipped);
  for (const [id, isShown] of Object.entries(shown)) byId(id).hidden = !isShown;
  const enabled = { name: subject, other: subject, "no-target": subject, skip: subject, unpin: isPinned };
  Object.assign(enabled, { undo: journal.steps.length, redo: journal.undone.length });
  for (const [id, isOn] of Object.entries(enabled)) byId(id).disabled = !isOn;
  byId("asking").textContent = subject ? "Who is this?" : "Done";
  const position = `question ${questions.indexOf(next) + 1} of ${questions.length}`;
  byId("progress").textContent = subject ? (isAsking ? position : "your choice") : "";
  byId("finished").textContent = questions.length ? NONE_LEFT : NONE_AT_ALL;
  const names = [...namesIn(journal.pins)].filter((name) => name !== NO_TARGET).sort();
  byId("names").replaceChildren(...names.map((value) => element("option", { value })));
  showCards();
  if (subject) showFacts(subject);
}

const buttons = {
  other: queue.nameAsOther,
  "no-target": queue.reject,
  skip: queue.skip,
  unpin: queue.unpin,
  undo: queue.takeBack,
  redo: queue.takeAgain,
  resume: queue.resume,
  "ask-again": queue.askAgain,
};
for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", () => action());
onJournalChange(show);
onFocusChange((changes) => "subject" in changes && show());
