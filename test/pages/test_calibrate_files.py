"""Rig files into the page and out of it again, with nothing lost."""

import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import yaml
from calibrate_scenes import MARKS, VIEWS, pixels_of
from calibrate_user import write_image
from video_scenes import greys, write_video

from lp_tracker import InputError
from lp_tracker._data.calibration import as_point_pairs
from lp_tracker._data.cameras import checked_name
from lp_tracker._formats import rig_file
from lp_tracker._formats.rig_file import read_rig_entries, read_rig_file
from lp_tracker._formats.yaml_files import read_yaml

ROOT = Path(__file__).parents[2]
STORED = [*sorted(ROOT.glob("test/stored/**/rig.yaml")), ROOT / "config/example_rig_calibration.yaml"]
POINTS = MARKS["south"][:4]
PIXELS = pixels_of(VIEWS["south"], POINTS).round()
PAIRS = np.hstack([PIXELS, POINTS]).tolist()
BY_HAND = f"""\
# The hall, in May
---
area: [-3, -3,   # the benches
       31, 18]
cameras:
  # over the door
  south: &same
    time_offset: -1e-7  # by the clap
    image_size:
    - 1280
    - 720
    points:
    - pixel: {PAIRS[0][:2]}  # under the clock
      ground: [0, 15]
      note: 'it''s # 1: "far"'
    - {PAIRS[1]}
    -   - {PAIRS[2][:2]}
        - [014, 0]
    # by the stairs
    - {{"pixel":{PAIRS[3][:2]}, ground: [0., .0], }}
  10:
    <<: *same
    frame_rate: 12.5
    distortion:
  2: {{pose: {{position: [0, 0, 5], orientation: [1, 0, 0, 0]}},
\t  rectified: yes}}
"""
NAMES = [
    "no",
    "007",
    "1e3",
    "null",
    "=1+1",
    "<img src=x onerror=alert(1)>",
    "'\"",
    "Süd 東 🎥",
    "#1",
    "- a",
    "*b",
    "__proto__",
]
_READ = """async (texts) => {
    const { readYaml, Unreadable } = await import("calibrate/yaml_reader.js");
    const plain = (value) => value instanceof Map
        ? Object.fromEntries([...value].map(([key, each]) => [key, plain(each)]))
        : Array.isArray(value) ? value.map(plain) : value;
    return texts.map((text) => {
        try {
            return plain(readYaml(text)) ?? {};
        } catch (error) {
            if (error instanceof Unreadable) return "refused";
            throw error;
        }
    });
}"""


def meaning(path):
    """All that a rig file says, with its points in one form."""
    entries = read_yaml(path)
    cameras = [
        (name, {k: v for k, v in each.items() if v is not None}) for name, each in entries.pop("cameras").items()
    ]
    for _, camera in cameras:
        if "points" in camera:
            camera["points"] = as_point_pairs(camera["points"]).tolist()
    return entries, cameras


def write_rig(folder, **entry):
    (folder / "given.yaml").write_text(yaml.safe_dump({"cameras": {"south": entry}}))
    return folder / "given.yaml"


def assert_nothing_is_lost(user, path, saved):
    """By the command's reading, and then by the page's own."""
    first = user.save(saved).read_text()
    assert meaning(saved) == meaning(path)
    assert all(
        line[line.index("#") :] in first
        for line in path.read_text().splitlines()
        if " # 1:" not in line and "#" in line
    )
    for opened in (path, saved):
        user.open(opened)
        assert "Opened" in user.messages and user.save(saved).read_text() == first


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.parent.name)
def test_a_stored_rig_comes_out_as_it_went_in(start, path, tmp_path):
    assert_nothing_is_lost(start(path), path, tmp_path / "rig.yaml")


def test_real_rigs_come_out_as_they_went_in(start, data, tmp_path):
    paths = {path.read_text(): path for path in sorted(data.glob("*/*/rig.yaml"))}.values()
    assert paths
    for path in paths:
        assert_nothing_is_lost(start(path), path, tmp_path / "rig.yaml")


def test_a_file_written_by_hand_on_windows_keeps_its_comments_in_place(start, south, tmp_path):
    path = tmp_path / "given.yaml"
    path.write_bytes(BY_HAND.replace("\n", "\r\n").encode("utf-8-sig"))
    user = start(south, "--rig", path)
    assert user.cameras == ["south", "10", "2"] and user.page.input_value("#plan-kind") == "basketball-fiba"
    assert_nothing_is_lost(user, path, tmp_path / "rig.yaml")
    user.press("Delete mark 2")
    user.mark(PIXELS[1:2], POINTS[1:2])
    text = user.save(tmp_path / "rig.yaml").read_text()
    assert text.startswith("# The hall, in May\n") and "# over the door\n  south:" in text
    assert "# by the clap\n    time_offset: -1e-7" in text and "# by the stairs\n      - {pixel: [48, 555]" in text
    assert read_yaml(tmp_path / "rig.yaml")["cameras"]["south"]["points"][0]["note"] == 'it\'s # 1: "far"'


def test_the_page_reads_yaml_as_the_tracker_does_or_refuses_it(start, south, tmp_path):
    """On whole files, and on each with a few characters changed."""
    random, sound = np.random.default_rng(0), [BY_HAND, *(path.read_text() for path in STORED)]
    texts = [*sound, "a: |\n  b", "a: b\n  c", "a: !!str 1", "a: 1\n---\nb: 2", "? a\n: b", "a: 'b\n c'", "a: [b: 1]"]
    for _ in range(600):
        letters = list(sound[random.integers(3)])
        for at in random.integers(len(letters), size=2):
            letters[at] = random.choice(["", "", " ", "\n", "\n  ", "- ", ": ", " #", *"-:,'\"[]{}&*?!|\\e.\t"])
        texts.append("".join(letters))
    found = start(south).page.evaluate(_READ, [text.replace("version:", "v:") for text in texts])
    assert "refused" not in found[: len(sound)] and 150 < found.count("refused") < 500
    for text, value in zip(texts, found, strict=True):
        if value != "refused":
            (tmp_path / "any.yaml").write_text(text.replace("version:", "v:"))
            assert read_yaml(tmp_path / "any.yaml") == value, text


def test_a_file_that_the_page_cannot_read_is_refused_and_changes_nothing(start, south, tmp_path):
    causes = {
        b"cameras:\n  a: !!map {}\n": "line 2: this is not YAML, or is a rare form of it",
        b"cameras:\n  a: {points: [\n": "line 2: a bracket is not closed",
        b"cameras:\n  a: {}\n  A: {}\n": "Another camera is called “A”",
        b"cameras:\n  </script>: {}\n": "“</script>” cannot be a camera's name",
        b"cameras:\n  a: {offset: 1}\n": "camera “a” has the key “offset”",
        b"version: 2\ncameras:\n  a: {}\n": "it has version 2",
        b"": "the file has no keys",
        "cameras: {é: {}}".encode("utf-16"): "it is not UTF-8 text",
    }
    user = start(south)
    for content, cause in causes.items():
        (tmp_path / "<b>.yaml").write_bytes(content)
        user.open(tmp_path / "<b>.yaml")
        assert f"<b>.yaml is not opened: {cause}" in user.warnings
    assert user.cameras == ["south"] and user.page.is_disabled("#undo")


def test_names_stay_text_in_the_page_and_in_the_file(start, tmp_path):
    given = tmp_path / "given.yaml"
    entry = {"image_size": [1280, 720], "points": PAIRS}
    given.write_text(
        "# </script><script>alert(1)\n" + yaml.safe_dump({"cameras": dict.fromkeys(NAMES, entry)}, sort_keys=False)
    )
    closing = write_image(tmp_path / "<" / "script>.png", (64, 48))
    user = start(closing, *(write_image(tmp_path / f"{name}.png") for name in NAMES), "--rig", given)
    assert user.cameras == [*NAMES, "script>"]
    user.go_to("script>")
    assert user.page.inner_text("#file") == "</script>.png"
    user.press("Remove")
    saved = user.save(tmp_path / "rig.yaml")
    assert list(read_rig_file(saved).cameras) == list(yaml.safe_load(saved.read_bytes())["cameras"]) == NAMES
    assert saved.read_text().startswith("# </script><script>alert(1)\n") and '"=1+1":' in saved.read_text()
    user.open(saved)
    assert user.cameras == [*NAMES, "script>"]


def test_a_camera_is_renamed_only_to_what_a_rig_file_takes(start, south, tmp_path):
    def is_refused(name):
        try:
            return not checked_name(name)
        except InputError:
            return True

    user = start(south, write_image(tmp_path / "Straße.png"))
    names = [*NAMES, "a: b", "a/b", "a\\b", "..", " ", "", "a\tb", "a\xa0b", "a\u200bb", "é" * 100, "é" * 101, ".a"]
    assert list(map(bool, user.call("names", "nameFault", [[name, []] for name in names]))) == [*map(is_refused, names)]
    for name in ("</script>", "STRASSE", "<<"):
        user.enter("#name", name)
        assert f"“{name}”" in user.warnings and user.page.input_value("#name") == "south"
    user.choose_plan("basketball-fiba")
    user.mark(PIXELS, POINTS)
    user.page.fill("#name", "yes")  # and saved with no Enter
    assert list(read_rig_file(user.save(tmp_path / "rig.yaml", "Save without them")).cameras) == ["yes"]


def test_the_page_knows_every_key_of_a_camera(start, south):
    keys = start(south).page.evaluate("import('calibrate/rig_keys.js').then((keys) => keys.CAMERA_KEYS)")
    assert set(keys) == {*rig_file._CALIBRATION_KEYS, *rig_file._IMAGE_KEYS, *rig_file._CLOCK_KEYS, "kalibr_camera"}


def test_videos_give_their_rates_unless_those_vary(start, tmp_path):
    write_video(tmp_path / "fast.mp4", greys(4), rate=Fraction(30000, 1001))
    write_video(tmp_path / "slow.mp4", greys(4), rate=10)
    write_video(tmp_path / "uneven.mp4", greys(5), times=[0, 0.1, 0.2, 0.45, 0.55])
    entries = read_rig_entries(start(*sorted(tmp_path.glob("*.mp4"))).save(tmp_path / "rig.yaml", "Save a draft"))
    assert entries.frame_rate == 30000 / 1001
    assert [clock.frame_rate for clock in entries.clocks.values()] == [None, 10, None]


def test_the_plan_comes_back_with_the_file(start, south, tmp_path):
    user = start(south)
    user.enter("#length", "98.5")
    user.mark(PIXELS, [(0, 68), (98.5, 68), (49.25, 0), (0, 0)])
    user = start(south, "--rig", user.save(tmp_path / "rig.yaml"))
    assert [user.page.input_value(field) for field in ("#plan-kind", "#length")] == ["soccer", "98.5"]


def test_marks_replace_a_pose_once_there_are_four_and_the_lens_file_stays(start, south, tmp_path):
    shutil.copy(ROOT / "test/stored/version_3/lenses/camchain.yaml", tmp_path)
    kept = {"intrinsics": "camchain.yaml", "kalibr_camera": "cam1", "time_offset": 0.25}
    given = write_rig(tmp_path, pose={"position": [0, 0, 5], "orientation": [1, 0, 0, 0]}, **kept)
    user, points = start(south, "--rig", given), MARKS["south"][:6]
    pixels = pixels_of(VIEWS["south"], points)
    user.choose_plan("basketball-fiba")
    user.mark(pixels[:3], points[:3])
    assert meaning(user.save(tmp_path / "rig.yaml", "Save anyway")) == meaning(given)
    user.mark(pixels[3:], points[3:])
    assert "allow for the lens's distortion" in user.messages and "replace the pose" in user.messages
    saved = user.save(tmp_path / "rig.yaml")
    assert meaning(saved)[1] == [("south", {**kept, "points": user.marks.tolist()})]
    np.testing.assert_allclose(user.residuals, read_rig_file(saved).cameras["south"].residuals, atol=0.0051)

    colleague = start(south)
    colleague.open(saved)
    assert "ignore this camera's lens" in colleague.warnings
    assert meaning(colleague.save(tmp_path / "again.yaml")) == meaning(saved)


def test_a_picture_is_given_to_a_camera_of_another_name_and_size(start, tmp_path):
    given = write_rig(tmp_path, image_size=[1280, 720], points=PAIRS)
    user = start(write_image(tmp_path / "in/GX01.png", (640, 360)), "--rig", given)
    user.press("Use in/GX01.png")
    assert user.cameras == ["south"] and "is for images of 1280 × 720" in user.warnings
    user.press("The boxes are from 640 × 360")
    halved = {"image_size": [640, 360], "points": np.hstack([PIXELS / 2, POINTS]).tolist()}
    assert not user.warnings and meaning(user.save(tmp_path / "rig.yaml"))[1] == [("south", halved)]


def test_points_whose_image_size_comes_from_camera_info_are_saved_as_they_are(start, tmp_path):
    given = write_rig(tmp_path, points=PAIRS)
    assert meaning(start(given).save(tmp_path / "rig.yaml")) == meaning(given)


def test_a_broken_calibration_opens_and_is_kept(start, south, tmp_path):
    for entry in ({"points": [[1, 2, "x", 4]]}, {"homography": [0] * 9}, {"pose": "up", "intrinsics": [1]}):
        given = write_rig(tmp_path, image_size=[1280, 720], **entry)
        user = start(south, "--rig", given)
        assert user.statuses != ["good"]
        assert "are not pairs" in user.messages or "cannot draw it" in user.messages
        buttons = ["Save a draft"] * ("points" in entry)
        assert read_yaml(user.save(tmp_path / "rig.yaml", *buttons)) == read_yaml(given)


def test_the_grid_of_a_rig_with_no_marks_fits_its_area(start, tmp_path):
    (tmp_path / "given.yaml").write_text("area: [-14, -14, 5, 2]\ncameras: {a: {homography: [1,0,0, 0,-1,0, 0,0,1]}}")
    assert start(tmp_path / "given.yaml").page.inner_text("#plan-note") == "A grid of 2 m."
