"""What the review page shows, of each kind of input."""

import io
from pathlib import Path

import numpy as np
import pytest
import scenes_3d
import yaml
from bag_scenes import CameraFrame, messages_of, record
from file_scenes import RATE, as_text, write, write_sequence
from PIL import Image
from review_scenes import (
    SIZE,
    frames_of,
    person_of,
    pictures_of,
    row_at,
    visits,
    write_filmed,
    write_scene,
)
from rig_scenes import CORNERS, MATRIX, film, strolls
from scenes import Scene, along, lanes
from scipy import ndimage
from video_scenes import write_video

import lp_tracker as lp
from lp_tracker._formats.bags import codec
from lp_tracker._pages.review import page, tables

CAMERAS = {"=sw": CORNERS["sw"], "<i>, ne": CORNERS["ne"]}


def write_rig(folder, with_frames=False, late=0.0):
    """The second camera starts `late` seconds after the first, and the rig file does not know."""
    paths, entries = strolls(4), {}
    for index, (name, view) in enumerate(CAMERAS.items()):
        frames = film(lambda time, index=index: paths(time + index * late), {name: view}, seconds=12 + 10 * late)
        rows = [[n, -1, *box[:2], *(box[2:] - box[:2]), 0.9] for n, each in enumerate(frames, 1) for box in each.boxes]
        write(folder / name / "det/det.txt", as_text(rows))
        if with_frames:  # smaller than the boxes' image
            grey = np.full((90, 160, 3), 60 + 100 * index, np.uint8)
            write_video(folder / name / "video.avi", [grey] * len(frames))
        pose = {key: value.tolist() for key, value in view.pose().items()}
        entries[name] = {"image_size": [1280, 720], "intrinsics": MATRIX.tolist(), "pose": pose}
    write(folder / "rig.yaml", yaml.safe_dump({"frame_rate": 10, "cameras": entries}, sort_keys=False))
    return folder, paths


def write_points(folder):
    scene = along(lanes(3) + 2)
    return write_sequence(folder, as_text(np.c_[frames_of(scene), scene.boxes[:, 2:] / 80], "frame,x,y"))


def write_boxes_3d(folder):
    scene = scenes_3d.filmed(lambda time: [scenes_3d.box(40 * time + 7 * k, 5 * k, 0.1, (4, 2, 1.5)) for k in range(3)])
    return write_sequence(folder, as_text(np.c_[scene[0], scene[3]], "frame,x,y,z,length,width,height,yaw"))


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda folder: write_scene(folder, along(lanes(3) + 2)), []),
        (lambda folder: write_scene(folder, along(lanes(3) + 2)), ["--mode", "online", "--lag", "1"]),
        (write_points, []),
        (write_boxes_3d, []),
    ],
    ids=["boxes", "online", "points", "3D boxes, followed"],
)
def test_any_target_can_be_clicked_and_named(review, make, options):
    user, detections = review(make(Path("scene")), *options), lp.read("scene")
    user.seek(0.8)
    rows = np.flatnonzero(detections.frames == int(user.text("#clock").split()[-1]))
    boxes = detections.boxes
    for row, name in zip(rows, ("Ann", "Bo", "Cy"), strict=True):
        user.click_target(*(detections.points[row] if boxes is None else (boxes[row, :2] + boxes[row, 2:]) / 2))
        assert row_at(detections, user.subject()) == row and user.text(".card .title .chip") in user.text("#facts")
        user.page.fill("#name", name)
        user.press("Enter")
    assert user.track_again()[1][-3:] == ["Ann", "Bo", "Cy"]


def test_a_rig_is_named_on_the_ground_or_in_a_camera_and_keeps_its_cameras_own_pins(review):
    folder, paths = write_rig(Path("hall"))
    detections = lp.read(folder)
    x, y = (detections.boxes[0, :2] + detections.boxes[0, 2:]) / 2
    write(folder / "=sw/pins.csv", f"frame,x,y,name\n1,{x},{y},-\n")
    user = review(folder)
    assert user.page.locator("#views option").all_text_contents() == ["From above", *CAMERAS]
    user.seek(0.5)
    frame = int(user.text("#clock").split()[-1])
    user.click_target(*paths(frame / 10)[1])
    on_ground = row_at(detections, user.subject())
    foot = detections.boxes[on_ground] @ [[0.5, 0], [0, 0], [0.5, 0], [0, 1]]
    place = detections.rig.cameras[detections.cameras[on_ground]].to_ground([foot])[0]
    assert np.linalg.norm(place - paths(frame / 10)[1]) < 0.5
    user.type_name("Ann")
    user.press("v", "v")
    rows = np.flatnonzero((detections.frames == frame) & (detections.cameras == "<i>, ne"))
    ids = lp.track(lp.read(folder)).ids
    other = next(row for row in rows if ids[row] != ids[on_ground])
    user.click_target(*(detections.boxes[other, :2] + detections.boxes[other, 2:]) / 2)
    user.type_name("Bo")
    saved = user.save()
    assert (saved[0]["camera"], saved[0]["name"], saved[2]["camera"]) == ("'=sw", "-", "<i>, ne")
    names = user.track_again()[1]
    assert (names[on_ground], names[other]) == ("Ann", "Bo")


def test_a_rigs_question_is_shown_in_its_own_cameras_frames(review):
    user = review(write_rig(Path("hall"), with_frames=True)[0])
    for _ in range(4):
        camera = user.subject()["camera"]
        assert user.page.input_value("#views") == camera
        for colour in user.colours("#close-up", user.on_stage(1270, 710)):
            np.testing.assert_allclose(colour, 60 + 100 * list(CAMERAS).index(camera), atol=6)
        user.press("s")


def test_questions_and_portraits_come_from_the_cameras_that_have_frames(review):
    folder, _ = write_rig(Path("hall"), with_frames=True)
    (folder / "=sw/video.avi").unlink()
    user = review(folder)
    for _ in range(4):
        assert {place["camera"] for place in [user.subject(), *user.portraits()]} == {"<i>, ne"}
        user.press("s")


def test_cameras_that_were_aligned_show_the_same_moment(review):
    user = review(write_rig(Path("hall"), late=2)[0], "--align-clocks")
    user.seek(0.5)
    frames = []
    for camera in CAMERAS:
        user.page.select_option("#views", camera)
        frames.append(int(user.text("#clock").split()[-1]))
    assert frames[0] - frames[1] == 20 and "--align-clocks" in user.text("#track-command")


def test_lanes_are_shaded_by_confidence_and_zoom_to_a_second(review, monkeypatch):
    paths = lanes(2, 300)
    paths[150:, 1] = np.nan
    scene = along(paths)
    monkeypatch.setattr(lp.Result, "confidences", np.where(scene.who == 0, 1 - scene.times / 12, 1))
    user = review(write_scene(Path("walk"), scene))
    *colours, absent = user.colours(*(user.on_lane(*at) for at in [(2, 0.2), (1, 0.45), (1, 0.997), (2, 0.8)]))
    np.testing.assert_allclose(colours, [(44, 122, 140), (255, 190, 80), (255, 84, 64)], atol=6)
    assert absent.max() < 70
    user.seek(0.25)
    user.press(*"+" * 6)
    user.painted()
    start, end = (float(clock[2:]) for clock in user.page.get_attribute("#axis", "aria-label").split()[1::2])
    assert end - start == pytest.approx(1, abs=0.011) and start < 3.04 < end
    user.press("0")
    user.painted()
    assert user.page.get_attribute("#axis", "aria-label") == "from 0:00.04 to 0:12.04"


def test_time_steps_and_plays(review):
    user = review(write_scene(Path("walk"), along(lanes(2))))
    frame = user.subject()["frame"]
    user.press("ArrowLeft", "ArrowLeft", "ArrowRight")
    assert user.text("#clock").endswith(f"frame {frame - 1}")
    user.seek(0.9)
    user.press("Space")
    user.page.wait_for_selector("#clock:has-text('0:04.04')")
    assert user.text("#play") == "Play"


def test_of_many_lanes_only_those_in_sight_are_built_and_a_sought_id_comes_first(review):
    scene = along(lanes(300, 20))
    user = review(write_scene(Path("crowd"), scene, {"bib": ["a299"] * len(scene.who)}))
    user.page.locator("#lanes").evaluate("(lanes) => { lanes.scrollTop = lanes.scrollHeight; }")
    user.painted()
    assert user.text("#summary").startswith("300 identities") and user.page.locator(".head").count() < 12
    assert user.head(300).is_visible()
    user.page.fill("#filter", "299")
    user.painted()
    assert user.head(299).bounding_box()["y"] == pytest.approx(user.point("#lanes", 0, 0)[1])


def test_a_long_input_is_thinned_but_keeps_its_questions_and_pins(review, monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS", 150)
    scene = visits()
    write(write_scene(Path("visits"), scene) / "pins.csv", "frame,x,y,name\n2,{},{},Ann\n".format(*scene.boxes[4, :2]))
    user, detections = review("visits"), lp.read("visits")
    assert user.text("#summary").endswith("showing 1 frame in 4") and user.ask("views[0].ids.length") < 350
    assert row_at(detections, user.subject()) == lp.track(detections).doubts(1)[0]
    assert [pin["frame"] for pin in user.save()] == ["2"]


def test_pictures_keep_to_their_budget_and_the_users_video_fills_in(review, monkeypatch):
    monkeypatch.setattr(page, "MOST_PICTURE_BYTES", 150_000)
    scene = along(lanes(2, 300) + 2)
    folder = write_scene(Path("walk"), scene)
    options = {"deadline": "realtime", "cpu-used": "8"}
    write_video(folder / "video.webm", pictures_of(scene), rate=RATE, codec="libvpx", options=options)
    user = review(folder)
    stills = np.array(user.ask("views[0].pictures.stills"))
    assert 10 < len(stills) < 100 and stills[-1, 2] < 150_000 and np.diff(stills[:, 0]).max() < 30

    def shows_its_frame():
        frame = int(user.text("#clock").split()[-1])
        inside, outside = user.colours(user.on_stage(frame - 3, 10), user.on_stage(frame + 3, 10))
        return inside.min() > 220 and outside.max() < 120

    assert shows_its_frame() and not user.text("#caption")
    user.press("Shift+ArrowLeft")
    assert shows_its_frame() and not user.text("#caption")
    user.press("ArrowLeft")
    assert "The picture is from 0.04 s later" in user.text("#caption")
    user.page.set_input_files("#video-file", write(Path("broken.mp4"), "no video"))
    user.page.wait_for_selector("#message:has-text('cannot play broken.mp4')")
    user.page.set_input_files("#video-file", folder / "video.webm")
    user.page.wait_for_selector("#caption:empty", state="attached")
    assert shows_its_frame()
    frame = int(user.text("#clock").split()[-1])
    assert (
        user.page.evaluate(
            "import('review/videos.js').then(async ({videoFrame}) => {"
            "const {focus} = await import('review/focus.js');"
            f"const row = videoFrame(focus.view, {frame - 1}).frame.getContext('2d').getImageData(0, 10, {SIZE[0]}, 1);"
            "return row.data.filter((value, index) => index % 4 === 1 && value > 170).length; })"
        )
        == frame
    )


@pytest.mark.parametrize("with_frames", [False, True])
def test_no_control_is_cut_off_in_a_narrow_window(review, with_frames):
    user = review(write_rig(Path("a hall with a long name"), with_frames)[0])
    user.press("x")
    assert [user.cut_off(width) for width in (1024, 800)] == [[], []]
    user.click_lane(1, 0.5)
    assert [user.cut_off(width) for width in (1024, 800)] == [[], []]


def test_with_no_frames_a_card_shows_the_detection_that_it_pins(review):
    user = review(write_scene(Path("walk"), along(lanes(2, 400) + 2)))
    assert "--video" in user.text("#caption") and "▼ what the card pins" in user.page.inner_text("#legend")
    user.click_lane(1, 0.5)
    portrait = user.portraits()[0]
    user.click_lane(1, 0.95 if portrait["frame"] < 200 else 0.05)
    card, seconds = user.page.locator(".card").first, (portrait["frame"] - user.subject()["frame"]) / RATE
    _, length, _, way = card.locator(".portrait").text_content().split()
    assert float(length) * (1 if way == "later" else -1) == pytest.approx(seconds, abs=0.5) and abs(seconds) > 7

    user.painted()
    sketch = np.asarray(Image.open(io.BytesIO(card.locator(".sketch").screenshot())).convert("RGB"))
    assert ndimage.label(sketch.min(axis=2) > 200, np.ones((3, 3)))[1] == 2  # the ring and the portrait's sign
    left, top = user.on_stage(portrait["x"] - portrait["width"] / 2, portrait["y"])
    edge = [(left, top + down) for down in range(9)]
    assert np.min(user.colours(*edge), axis=1).max() < 150
    card.hover()
    assert np.min(user.colours(*edge), axis=1).max() > 200

    card.locator(".portrait").click()
    assert user.text("#clock").endswith(f"frame {portrait['frame']}") and user.page.is_disabled("#undo")
    user.press("1")
    assert "Also pinned: id 1 at" in user.text("#message")
    assert int(user.save()[0]["frame"]) == portrait["frame"]


def with_images(scene):
    for number, picture in enumerate(pictures_of(scene)):
        Image.fromarray(picture[..., ::-1]).save(write(Path(f"walk/img1/{number:06}.png"), b""))
    return [write_scene(Path("walk"), scene)]


def with_video_option(scene):
    video = write_filmed(Path("walk"), scene) / "video.avi"
    return ["walk/det/det.txt", "--video", video]


def as_points_in_a_video(scene):
    rows = np.c_[frames_of(scene), (scene.boxes[:, :2] + scene.boxes[:, 2:]) / 2]
    return [write(Path("points.csv"), as_text(rows, "frame,x,y")), *with_video_option(scene)[1:]]


def as_bag(scene):
    (kind,), frames, images = codec.classes("sensor_msgs/CompressedImage"), [], []
    for (time, rows), picture in zip(scene.frames(), pictures_of(scene), strict=True):
        frames.append(CameraFrame(1.7e9 + time, scene.boxes[rows].tolist()))
        Image.fromarray(picture[..., ::-1]).save(file := io.BytesIO(), "JPEG")
        message = kind(codec.new_header(frames[-1].stamp, ""), "jpeg", np.frombuffer(file.getvalue(), np.uint8))
        images.append(("/camera/image_raw/compressed", time, message))
    return [record(Path("bag"), messages_of(frames, "/camera") + images)]


@pytest.mark.parametrize("make", [with_images, with_video_option, as_points_in_a_video, as_bag])
def test_crops_come_from_wherever_the_frames_are(review, make):
    scene = along(lanes(3, 30) + np.array([1, 1.5]))
    user = review(*make(scene))
    assert user.text("#clock").startswith("0:0")
    for who in range(3):
        user.head(who + 1).locator(".crop").first.click()
        colours = user.colours("#close-up", user.page.locator(".card .crop").first)
        assert list(map(person_of, colours)) == [who, who]


@pytest.mark.parametrize("frames", [0, 1])
def test_an_input_with_next_to_nothing_opens(review, frames):
    scene = Scene(*(column[:frames] for column in along(lanes(1))))
    user = review(write_scene(Path("still"), scene))
    user.seek(0.5)
    user.press("1", "x", "o", "u", "ArrowRight", "v", "+", "Delete")
    assert user.text("#summary").startswith(f"{frames} identit") and len(user.save()) <= frames
