"""Answers in the review page become pins that mend the tracks."""

import csv
import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from file_scenes import as_text, write, write_sequence
from review_scenes import frames_of, mend_by_the_pictures, row_at, visits, write_filmed, write_scene
from review_user import Reviewer
from rig_scenes import purity
from scenes import along, lanes

import lp_tracker as lp
from lp_tracker._demo.match import simulate_match
from lp_tracker._demo.sequence import sequence_files
from lp_tracker._formats.output import write_files
from lp_tracker._formats.pins import place_pins
from lp_tracker._formats.spreadsheets import as_spreadsheet_text

STORED = Path(__file__).parents[1] / "stored"
NAMES = [
    "</script><img src=x onerror=alert(1)>",
    "=1+1",
    "@SUM(A1);+cmd",
    '-Lee, "Ann"',
    "#7",
    "Zoë 李 🙂",
    "__proto__",
    "-3",
]


def test_answers_by_the_pictures_alone_mend_every_visit(review):
    scene = visits()
    user = review(write_filmed(Path("visits"), scene))
    assert scene.held(lp.track(lp.read("visits")).ids) < 0.4
    mend_by_the_pictures(user)
    assert "No question is left" in user.text("#finished")
    assert scene.held(user.track_again()[0]) > 0.9


def test_errors_fall_in_the_simulated_match_and_a_new_page_goes_on_from_there(review, open_page):
    match = simulate_match(seed=1, seconds=40)
    write_files(".", sequence_files("match", match))
    user, is_player = review("match", "--no-cues"), match.players > 0
    wrong = [1 - purity(lp.track(match.detections, lp.Config(use_cues=False)).ids[is_player], match.players[is_player])]
    for _ in range(2):
        for _ in range(10):
            if not user.subject():
                break
            person, *shown = (match.players[row_at(match.detections, at)] for at in [user.subject(), *user.portraits()])
            if cards := [card for card, other in enumerate(shown, 1) if other == person > 0]:
                user.choose(cards)
            else:
                user.press("s" if person > 0 else "x")
        wrong.append(1 - purity(user.track_again()[0][is_player], match.players[is_player]))
        saved = user.save()
        user.run_command("review")
        user = Reviewer(open_page(Path("review.html").absolute()))
        assert user.save() == saved and user.page.is_disabled("#undo")
    assert wrong[2] < wrong[1] < wrong[0] and wrong[2] < wrong[0] / 2


def test_the_queue_is_the_results_doubts_and_each_key_can_be_undone(review):
    user = review(write_scene(Path("visits"), visits()))
    detections, asked = lp.read("visits"), []
    doubts = lp.track(detections).doubts(100).tolist()
    for key in "sxs1":
        asked.append(row_at(detections, user.subject()))
        user.press(key)
    assert asked == doubts[:4] and user.text("#progress") == f"question 5 of {len(doubts)}"
    assert [pin["name"] for pin in user.save()][:2] == ["-", "A"]
    for row in reversed(asked):
        user.press("u")
        assert row_at(detections, user.subject()) == row
    assert user.save() == [] and user.page.is_disabled("#undo")
    user.press(*"s" * len(doubts))
    user.page.click("#ask-again")
    assert row_at(detections, user.subject()) == doubts[0]


def test_answers_survive_a_reload_and_reach_another_tab_but_no_other_page(review, open_page):
    user = review(write_scene(Path("visits"), visits()))
    second_tab = open_page(Path("review.html").absolute())
    user.press("x", "s", "2")
    second_tab.wait_for_selector(f"#status:text-is('{user.text('#status')}')")
    before = user.subject(), user.save()
    user.reload()
    assert (user.subject(), user.save()) == before
    user.press("u", "u")
    assert [pin["name"] for pin in user.save()] == ["-"]
    assert review(write_scene(Path("other"), visits()), name="other.html").save() == []


def test_a_browser_that_keeps_nothing_says_so_and_still_saves(review):
    user = review(write_scene(Path("visits"), visits()))
    user.page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    user.press("x")
    assert "keeps no answers" in user.text("#status") and len(user.save()) == 1


def test_earlier_pins_are_kept_as_they_were_and_their_names_are_offered(review):
    scene = visits()
    (x, y), frame = scene.boxes[5, :2].round(1) + 7, frames_of(scene)[5]
    write(write_scene(Path("visits"), scene) / "pins.csv", f"name;frame;x;y\n'=Ann;{frame};{x:g};{y:g}\n")
    user = review("visits")
    user.page.mouse.click(*user.on_lane(5, 0.5))
    subject = row_at(lp.read("visits"), user.subject())
    user.page.fill("#filter", "ann")
    user.page.hover(".head")
    user.page.click("text=It’s this")
    earlier, new = user.save()
    assert earlier == {"frame": str(frame), "x": f"{x:g}", "y": f"{y:g}", "name": "'=Ann"} and new["name"] == "'=Ann"
    ids, _ = user.track_again()
    assert ids[5] == ids[subject]


def test_a_save_keeps_the_earlier_comments_and_columns(review):
    folder = shutil.copytree(STORED / "version_5/reviewed", "walk")
    pins = [f"{frame};{x};{y}" for frame, x, y, *_ in csv.reader(Path("walk/pins.csv").read_text().splitlines()[1:])]
    earlier = [
        "Pins of the final",
        "# by Zoë, on Tuesday",
        ";name;frame;x;y;note;note",
        f'0;Ann;{pins[0]};"late; blurred";sure, I think',
        "# second half",
        f"1;Bo;{pins[1]};=1+1",
        f"2;Ann;{pins[0]};;again",
        "# the end",
    ]
    write(Path(folder, "pins.csv"), "\r\n".join(earlier).encode("utf-16"))
    user = review(folder)
    user.click_lane(1, 0.1)
    user.press("x")
    user.save()
    saved = Path("pins.csv").read_bytes()
    *kept, added = saved.splitlines()
    assert kept == (STORED / "version_6/reviewed_pins.csv").read_bytes().splitlines()[:-1] and added.endswith(b",-,,,")
    review(folder, "--pins", "pins.csv").save()
    assert Path("pins.csv").read_bytes() == saved


def test_a_rigs_files_keep_their_own_columns_and_a_file_of_comments_alone_keeps_them(review):
    rig = shutil.copytree(STORED / "version_2/rig", Path("rig"))
    first, second = (pin for pin in place_pins(rig, lp.read(rig), lp.Config()).values())
    write(rig / "pins.csv", "# none here yet\n")
    for pin, column in ((first, "note"), (second, "by")):
        text = f"# {column}s\nframe,x,y,name,{column}\n{pin.frame},{pin.x},{pin.y},Ann,my {column}\n"
        write(rig / pin.camera / "pins.csv", text)
    saved = {pin["camera"]: (pin["note"], pin["by"]) for pin in review(rig).save()}
    assert saved == {first.camera: ("my note", ""), second.camera: ("", "my by")}
    assert {"# none here yet", "# notes", "# bys"} < set(Path("pins.csv").read_text().splitlines())


@pytest.mark.parametrize(
    ("sample", "redone"), [("review_steps_of_version_5.json", []), ("review_steps.json", ["Bo"])], ids=["5", "6"]
)
def test_the_steps_that_a_browser_has_kept_are_restored(review, sample, redone):
    user = review(write_scene(Path("walk"), along(lanes(2))))
    user.press("s")
    kept = (STORED / "version_6" / sample).read_text("utf-8")
    user.page.evaluate("(kept) => localStorage.setItem(localStorage.key(0), kept)", kept)
    user.reload()
    user.press("r")
    assert user.names() == ["Ann Lee", "-", *redone]


def test_someone_else_parts_a_track_and_a_shared_name_joins_two(review):
    paths = lanes(2, 300) + 2
    paths[140:150, 0] = np.nan
    scene = along(paths)
    user, own = review(write_scene(Path("walk"), scene)), np.flatnonzero(scene.who == 0)
    user.page.mouse.click(*user.on_lane(1, 0.02))
    is_early = user.portraits()[0]["frame"] < 140
    user.page.mouse.click(*user.on_lane(1, 0.9 if is_early else 0.1))
    user.press("o")
    ids, names = user.track_again()
    assert ids[own[0]] != ids[own[-1]] and {names[own[0]], names[own[-1]]} == {"A", "B"}
    for name in ("Ann", "B"):
        user.name_lane(1, name)
        assert user.head(1).locator("b").text_content() == name
    assert len(set(user.track_again()[0][own])) == 1


def test_what_track_would_refuse_is_refused_at_once(review):
    scene = along(lanes(3) + 2)
    user = review(write_scene(Path("walk"), scene), "--set", "max_identities=3", "--set", "roster=7,9")
    user.page.mouse.click(*user.on_lane(3, 0.05))
    rows = np.flatnonzero(frames_of(scene) == user.subject()["frame"])
    first, second, _ = ((scene.boxes[rows, :2] + scene.boxes[rows, 2:]) / 2).tolist()
    user.page.check("#strays")
    user.click_target(*first)
    user.type_name("Ann")
    user.click_target(*second)
    refusals = {"Ann": "would both be", "Bo": "max_identities=3", "nan": "missing value", "x" * 257: "256", " ": "Type"}
    for name, cause in refusals.items():
        user.page.fill("#name", name)
        user.press("Enter")
        assert cause in user.text("#message")
    user.page.fill("#name", " 9.0 ")
    user.press("Enter")
    assert [user.track_again()[1][row] for row in rows[:2]] == ["Ann", "9"]


def test_text_stays_text_in_the_page_and_in_what_it_saves(review):
    scene, folder = along(lanes(len(NAMES), 30) + 2), Path("-<img src=x>&amp; $(x) 'a'")
    write_scene(folder, scene, {"<i>": [NAMES[who] if who < 2 else None for who in scene.who]})
    user = review(f"./{folder}", "--set", "max_gap=2")
    assert user.text("h1") == folder.name and user.page.title() == f"Review of {folder.name}"
    assert shlex.split(user.text("#track-command"))[2:5] == [f"./{folder}", "--set", "max_gap=2"]
    assert f"<i> {NAMES[0]}" in user.text("#heads")
    for number, name in enumerate(NAMES, 1):
        user.page.fill("#filter", str(number))
        user.page.mouse.click(*user.on_lane(number, 0.5))
        user.page.fill("#name", name)
        user.press("Enter")
        assert user.head(number).locator("b").text_content() == name
    assert not user.page.locator("img, i").count()
    cells = [as_spreadsheet_text(name) for name in NAMES]
    assert [pin["name"] for pin in user.save()] == cells and cells[1] == "'=1+1"
    assert user.track_again()[1][: len(NAMES)] == cells
    write(folder / "pins.csv", Path("pins.csv").read_bytes())
    assert [name for name in lp.read(folder).pins if name] == NAMES
    assert [pin["name"] for pin in review(f"./{folder}").save()] == cells


def test_the_page_spells_a_name_as_track_reads_it(review):
    random, pieces = np.random.default_rng(0), [*"=+-@;,\"' \t#7.0|＝\u200b\x1c\u00a0", ".0", "nan", "NA", "é"]
    pieces += [*"e\u0301\u200c\u200d\u200e\xad\u202f\u3000’\u2011ﬁ７م"]
    typed = ["".join(random.choice(pieces, random.integers(1, 5))) for _ in range(400)]
    user = review(write_sequence(Path("walk"), as_text([[n, -1, 9, 9, 40, 90, 0.9] for n in range(1, 401)])))
    spelled = user.page.evaluate(
        f"""async () => {{
        const [{{spelled}}, answers, {{Detection}}] =
            await Promise.all(["names", "answers", "recording"].map((name) => import(`review/${{name}}.js`)));
        return {json.dumps(typed)}.map((text, row) => {{
            try {{ answers.name(Detection.at([0, row]), spelled(text)); }} catch {{ return null; }}
            return spelled(text);
        }});
    }}"""
    )
    user.save()
    write(Path("walk/pins.csv"), Path("pins.csv").read_bytes())
    assert lp.read("walk").pins.tolist() == spelled and spelled.count(None) < 60


@pytest.mark.parametrize("form", ["boxes", "shares", "points", "far points"])
def test_a_pin_on_any_detection_finds_it_however_near_the_others_are(review, form):
    random = np.random.default_rng(0)
    centres = np.repeat(random.uniform(100, 1800, (150, 2)), 4, axis=0)
    centres += random.normal(size=centres.shape) * 10.0 ** random.integers(-3, 1, (len(centres), 1))
    centres[:2] = (4e11, 5), (-3e9, 7e10)
    sides = random.choice([0.01, 60], centres.shape)
    frames = np.arange(len(centres)) // 12 + 1
    if "points" in form:
        text = as_text(np.c_[frames, centres + 5e6 * (form == "far points")], "frame,x,y")
    else:
        boxes = np.c_[centres - sides / 2, sides] / (2000 if form == "shares" else 1)
        text = as_text(np.c_[frames, -np.ones(len(frames)), boxes, np.full(len(frames), 0.9)])
    user = review(write_sequence(Path("crowd"), text))
    places = user.ask("Array.from(views[0].ids, (_, row) => place({view: views[0], row}))")
    rows = [[at["frame"], repr(at["x"]), repr(at["y"]), f"row {index}"] for index, at in enumerate(places)]
    write(Path("crowd/pins.csv"), as_text(rows, "frame,x,y,name"))
    assert len(places) == len(centres) and all(lp.read("crowd").pins)


def test_of_two_detections_with_one_centre_only_the_last_answer_is_saved(review):
    rows = [[frame, -1, 100 - side, 100 - side, 2 * side, 2 * side, 0.9] for frame in range(1, 30) for side in (10, 60)]
    user = review(write_sequence(Path("nested"), as_text(rows)))
    for number, name in ((1, "Ann"), (2, "Bo")):
        user.page.mouse.click(*user.on_lane(number, 0.5))
        user.type_name(name)
    assert [pin["name"] for pin in user.save()] == ["Bo"] and "Bo" in user.track_again()[1]
