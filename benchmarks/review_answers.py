"""What answering the review page's questions mends, in real Chromium.

The user is simulated, and never errs: they know whom each detection and each portrait shows. They press the keys of
all cards that show the subject; if none does, they look through the lanes, and if no lane does either, they say
"someone else". A box on no one is no target, and they skip one that is only partly on a person. After each round they
save, and make a new page with the pins. Rows are right as in confidence.py, and those on distractors do not count.
"""

import argparse
import contextlib
import functools
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from browser import chromium, open_page
from common import print_machine, print_table, sequences
from confidence import Clip, read_clip
from identity_checks import NOBODY
from playwright.sync_api import Browser, Page

import lp_tracker as lp
from lp_tracker._cli.main import main as lp_tracker
from lp_tracker._data.shapes import BOXES
from lp_tracker._evaluation.truth import read_truth, truth_file_in
from lp_tracker._formats.pins import read_pins
from lp_tracker._geometry.iou import overlaps

SUITES = ("court", "long", "soccer-ocr", "dance", "mot17", "paper")
STRAY_OVERLAP = 0.1  # IoU with a person, under which a box is on no one
ROUNDS, ANSWERS_A_ROUND = 3, 10
ON_SHOW = """async () => {
    const [{focus}, {cardsFor, targetOf}, {identities}] =
        await Promise.all(["focus", "targets", "recording"].map((name) => import(`review/${name}.js`)));
    const place = ({view, row, frame}) => ({frame, ...view.placeOf(row)});
    const shown = ({identity, name, portrait}) => ({id: identity?.id, name, ...place(portrait)});
    const {subject} = focus;
    return subject && [place(subject), cardsFor(subject).map(shown), identities.map(targetOf).map(shown)];
}"""


def person_at(clip: Clip, place: dict) -> int:
    rows = np.flatnonzero(clip.detections.frames == place["frame"])
    offsets = BOXES.centres(clip.detections.boxes[rows]) - (place["x"], place["y"])
    return clip.people[rows[np.hypot(*offsets.T).argmin()]]


def is_on_no_one(clip: Clip, place: dict) -> bool:
    truth = true_tracks(clip.folder)
    box = np.tile([place["x"], place["y"]], 2) + np.outer([-0.5, 0.5], [place["width"], place["height"]]).ravel()
    return overlaps(truth.boxes[truth.frames == place["frame"]], box[None]).max(initial=0) < STRAY_OVERLAP


@functools.cache
def true_tracks(folder: Path) -> lp.Tracks:
    return read_truth(truth_file_in(folder)).tracks


def answer(page: Page, clip: Clip) -> str:
    """Answer the question on show, and say how."""
    if not (on_show := page.evaluate(ON_SHOW)):
        return "no question"
    subject, cards, lanes = on_show
    if (person := person_at(clip, subject)) == NOBODY:
        page.keyboard.press("x" if is_on_no_one(clip, subject) else "s")
        return "no target, or skipped"
    if keys := [f"Digit{key}" for key, card in enumerate(cards, 1) if person_at(clip, card) == person]:
        for key in keys:
            page.keyboard.press(key if key == keys[-1] else f"Shift+{key}")
        return "card"
    if own := [lane for lane in lanes if person_at(clip, lane) == person]:
        number = str(min(own, key=lambda lane: lane["name"] is None)["id"])
        page.fill("#filter", number)
        head = page.locator(".head", has=page.locator(f".chip:text-is('{number}')"))
        head.hover()
        head.get_by_text("It’s this").click()
        return "lane"
    page.keyboard.press("o")
    return "someone else"


def wrong_rows_by_round(browser: Browser, clip: Clip, ways: Counter) -> list[int]:
    wrong, detections = [(~clip.right(clip.track()) & clip.counted).sum()], clip.detections[:]
    with tempfile.TemporaryDirectory() as folder:
        file, pins = Path(folder, "review.html"), Path(folder, "pins.csv")
        for _ in range(ROUNDS):
            earlier = ["--pins", str(pins)] if pins.exists() else []
            with contextlib.redirect_stdout(None):
                assert lp_tracker(["review", str(clip.folder), *earlier, "-o", str(file)]) == 0
            with open_page(browser, file) as page:
                ways.update(answer(page, clip) for _ in range(ANSWERS_A_ROUND))
                with page.expect_download() as saved:
                    page.click("#save")
                saved.value.save_as(pins)
            detections.pins = read_pins(clip.folder, detections, lp.Config(), pins)
            wrong.append((~clip.right(lp.track(detections)) & clip.counted).sum())
    return wrong


def row_of(browser: Browser, suite: str, options: argparse.Namespace) -> list[str]:
    clips, ways = [read_clip(folder, np.inf) for folder in sequences(f"{suite}/*")[: options.sequences]], Counter()
    wrong = np.array([wrong_rows_by_round(browser, clip, ways) for clip in clips])
    total, asked = wrong.sum(axis=0), ways.total() - ways["no question"]
    return [
        suite,
        *(f"{count:,}" for count in total),
        f"{1 - total[-1] / total[0]:.0%}",
        f"{(wrong[:, -1] > wrong[:, 0]).sum()} of {len(clips)}",
        f"{1 - ways['lane'] / asked:.0%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=SUITES)
    parser.add_argument("--sequences", type=int, help="only the first so many sequences of each suite")
    options = parser.parse_args()
    print_machine()
    rounds = (f"after {ANSWERS_A_ROUND * (number + 1)} answers" for number in range(ROUNDS))
    header = ["wrong rows", "at first", *rounds, "mended", "clips that got worse", "answers that need no lane"]
    with chromium() as browser:
        print_table(header, (row_of(browser, suite, options) for suite in options.suites))


if __name__ == "__main__":
    main()
