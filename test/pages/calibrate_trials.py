"""Seeded trials of the calibration page's verdicts on noisy marks, of which one may be wrong.

`PYTHONPATH=test python test/pages/calibrate_trials.py` prints the manual's table.
"""

import re
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from calibrate_scenes import pixels_of
from calibrate_user import make_page, write_image
from rig_scenes import SIZE, View

import lp_tracker as lp

COURTS = {"basketball-fiba": (28, 15), "soccer": (105, 68)}
NOISE = 1.5  # pixels, along each axis
SLIP = 2.0  # metres by which the wrong mark is off
WRONG_FROM = 0.75  # metres by which a rig is off at its worst dot
_VERDICTS = """async ([kind, trials]) => {
    const { show, state } = await import("calibrate/store.js");
    state.work.plan = (await import("calibrate/plans.js")).planOfKind(kind);
    return trials.map((pairs) => {
        state.work.cameras[0].marks = pairs.map((pair) => ({ pixel: pair.slice(0, 2), ground: pair.slice(2) }));
        show({});
        return [document.querySelector("[role=tab]").className, document.getElementById("messages").textContent];
    });
}"""
_DOTS = "(kind) => import('calibrate/plans.js').then((plans) => plans.drawingOf(plans.planOfKind(kind)).marks)"


def view_of_all(random, size, dots):
    """A random camera that has the whole court in its picture."""
    while True:
        angle, away = random.uniform(0, 2 * np.pi), random.uniform(0.7, 1.3) * size[0]
        place = size / 2 + away * np.array([np.cos(angle), np.sin(angle)])
        view = View((*place, random.uniform(0.25, 0.6) * away), tuple(size / 2 + random.normal(0, 0.03, 2) * size))
        pixels = pixels_of(view, dots)
        if ((pixels > 0) & (pixels < SIZE)).all():
            return view


def trial(random, size, dots, layout, slip, noise):
    """A view, its point pairs, and which of them is wrong. `layout` is "halfway" or a number of random dots."""
    view = view_of_all(random, size, dots)
    halfway = size * [(0, 0), (1, 0), (1, 1), (0, 1), (0.5, 0), (0.5, 1)]
    points = halfway if layout == "halfway" else random.choice(dots, layout, replace=False)
    wrong, clicked = random.integers(len(points)), points.copy()
    angle = random.choice([random.uniform(0, 2 * np.pi), np.pi / 2 * random.integers(4)])  # often along a line
    clicked[wrong] += slip * np.array([np.cos(angle), np.sin(angle)])
    pixels = pixels_of(view, clicked) + random.normal(0, noise, points.shape)
    return view, np.hstack([pixels.round(1), points]), wrong


def tally(page, kind, layout, slip, count, noise=NOISE):
    """How often each outcome came. A mark that the page names is deleted, and the rest are judged again."""
    random, size = np.random.default_rng(0), np.array(COURTS[kind], float)
    dots = np.unique(page.evaluate(_DOTS, kind), axis=0).astype(float)
    views, marks, wrongs = zip(*(trial(random, size, dots, layout, slip, noise) for _ in range(count)), strict=True)
    marks, outcomes = list(marks), Counter()

    def verdicts():
        return page.evaluate(_VERDICTS, [kind, [pairs.tolist() for pairs in marks]])

    for k, (status, text) in enumerate(verdicts()):
        outcomes[status] += 1
        if named := re.search(r"Check mark (\d+)", text):
            index = int(named[1]) - 1
            outcomes["wrong mark named" if slip and index == wrongs[k] else "good mark named"] += 1
            marks[k] = np.delete(marks[k], index, axis=0)
    for view, pairs, (status, _) in zip(views, marks, verdicts(), strict=True):
        if status == "good":
            errors = np.linalg.norm(lp.Camera(SIZE, points=pairs).to_ground(pixels_of(view, dots)) - dots, axis=1)
            outcomes["wrong and green"] += not errors.max() < WRONG_FROM
    return outcomes


if __name__ == "__main__":
    from pages.conftest import CHROMIUM, FLAGS
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS).new_page()
        page.goto(make_page(Path(folder, "page.html"), write_image(Path(folder, "west.png"))).as_uri())
        for layout in ("halfway", 5, 6, 8, 12):
            for slip in (SLIP, 0):
                print(
                    layout, f"{slip:g} m off:", dict(sorted(tally(page, "basketball-fiba", layout, slip, 300).items()))
                )
