"""The review page's main paths, in Firefox."""

from pathlib import Path

import pytest
from file_scenes import RATE
from review_scenes import mend_by_the_pictures, pictures_of, visits, write_filmed, write_scene
from scenes import along, lanes
from video_scenes import write_video

pytestmark = pytest.mark.parametrize("browser", ["firefox"], indirect=True)


def test_answers_by_the_pictures_mend_every_visit(review):
    scene = visits()
    user = review(write_filmed(Path("visits"), scene))
    mend_by_the_pictures(user)
    assert scene.held(user.track_again()[0]) > 0.9


def test_names_are_typed_corrected_undone_kept_and_saved(review):
    user = review(write_scene(Path("walk"), along(lanes(2, 200) + 2)))
    user.name_lane(1, "Jose\u00a0Lee")
    user.click_lane(1, 0.33)
    user.press("n", "O", "l", "d", "Escape")
    user.type_name("José Lee")
    user.name_lane(2, "José Lee")
    user.decide("Cancel")
    user.page.click("#cancel-rename")
    user.click_lane(2, 0.5)
    user.page.click("#no-target")
    user.page.keyboard.down("Control")
    for _ in range(3):
        user.page.keyboard.down("z")
    user.page.keyboard.up("z")
    user.page.keyboard.up("Control")
    user.reload()
    assert user.names() == ["José Lee"]
    user.press("r")
    assert user.names() == ["José Lee", "-"]
    user.page.fill("#filter", "jose")
    assert user.text("#heads b") == "José Lee" and user.page.locator(".head").count() == 1


def test_it_fits_a_narrow_window_and_steps_and_plays_the_users_video(review):
    scene = along(lanes(2) + 2)
    video = write_scene(Path("walk"), scene) / "video.webm"
    write_video(video, pictures_of(scene), rate=RATE, codec="libvpx", options={"deadline": "realtime"})
    user = review("walk")
    assert user.cut_off(1024) == []
    user.page.set_input_files("#video-file", video)
    user.page.evaluate("import('review/videos.js').then((videos) => { window.videos = videos; })")
    user.seek(0.5)
    user.press("ArrowRight")
    frame = int(user.text("#clock").split()[-1])
    user.ask("void (window.view = focus.view)")
    user.page.wait_for_function(f"() => videos.videoFrame(view, {frame - 1})?.moment === {frame - 1}")
    inside, outside = user.colours(user.on_stage(frame - 3, 10), user.on_stage(frame + 3, 10))
    assert inside.min() > 220 and outside.max() < 120
    user.press("Space")
    user.page.wait_for_selector("#clock:has-text('0:04.04')")
