"""The calibration page's main path, in Chromium and in Firefox."""

import numpy as np
import pytest
from calibrate_scenes import MARKS, VIEWS, pixels_of
from calibrate_user import starter, write_image

from lp_tracker._formats.rig_file import read_rig_file

pytestmark = pytest.mark.parametrize("browser", ["chromium", "firefox"], indirect=True)


def test_a_rig_is_marked_typed_saved_and_reopened(open_page, tmp_path):
    start, pictures = starter(open_page, tmp_path), [write_image(tmp_path / f"{name}.png") for name in VIEWS]
    user = start(*pictures)
    user.choose_plan("basketball-fiba")
    for name, points in MARKS.items():
        user.go_to(name)
        user.mark(pixels_of(VIEWS[name], points), points)
    user.click("image", pixels_of(VIEWS["north"], [(10, 3)])[0])
    user.page.click("#marks tr:last-child [name=x]")
    user.page.keyboard.type("10\n3\n")
    user.enter("#rig-rate", "25")
    user.press("Plan + 3 m")
    marks = user.marks
    user.reload()
    user.go_to("north")
    assert user.marks.tolist() == marks.tolist() and user.statuses == ["good", "good"]

    saved = user.save(tmp_path / "rig.yaml")
    rig, probes = read_rig_file(saved), [(4, 4), (14, 7.5), (22, 11)]
    assert (rig.frame_rate, rig.area) == (25, (-3, -3, 31, 18))
    for name, view in VIEWS.items():
        np.testing.assert_allclose(rig.cameras[name].to_ground(pixels_of(view, probes)), probes, atol=0.1)

    user.press("Remove")
    user.open(saved)
    for reopened in (user, start(*pictures, "--rig", saved)):
        assert reopened.statuses == ["good", "good"]
        assert reopened.save(tmp_path / "again.yaml").read_text() == saved.read_text()


def test_a_second_tab_follows_the_first(open_page, tmp_path):
    start, picture = starter(open_page, tmp_path), write_image(tmp_path / "south.png")
    first, second = start(picture), start(picture)
    second.mark([(100, 100)], [(0, 68)])
    first.page.wait_for_function("() => document.querySelector('#marks [name=y]')?.value === '68'")
    assert first.marks.tolist() == second.marks.tolist()
