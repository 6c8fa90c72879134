import cv2
import numpy as np
import pytest

import lp_tracker as lp
from lp_tracker._cues.color import color_cue
from lp_tracker._formats.frames import has_frames, stream_frames

STEP = 20  # grey levels from one picture to the next


def picture(index):
    return np.full((48, 64, 3), STEP * index, np.uint8)


def shown(folder, numbers):
    """Which picture, counted from 0, each frame number gave."""
    return {number: round(image.mean() / STEP) for number, image in stream_frames(folder, numbers)}


def write_images(folder, names):
    (folder / "img1").mkdir()
    for index, name in enumerate(names):
        cv2.imwrite(str(folder / "img1" / f"{name}.png"), picture(index))


def write_video(folder, count):
    video = cv2.VideoWriter(str(folder / "video.avi"), cv2.VideoWriter_fourcc(*"MJPG"), 10, (64, 48))
    for index in range(count):
        video.write(picture(index))
    video.release()


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["000001", "000002", "000003"], {1: 0, 3: 2}),
        (["frame8", "frame9", "frame10"], {8: 0, 10: 2}),
        (["000301", "000302", "000303"], {1: 0, 3: 2}),
        (["0", "1", "2"], {1: 0, 3: 2}),
        (["1", "2", "3"], {0: 0, 2: 2}),
        (["a", "b", "c"], {2: 1}),
    ],
)
def test_images_are_matched_to_frames(tmp_path, names, expected):
    write_images(tmp_path, names)
    assert shown(tmp_path, expected) == expected


def test_a_video_gives_each_wanted_frame_once(tmp_path):
    write_video(tmp_path, 8)
    assert has_frames(tmp_path)
    assert shown(tmp_path, [8, 2, 2, 5]) == {2: 1, 5: 4, 8: 7}
    assert shown(tmp_path, [0, 7]) == {0: 0, 7: 7}


def test_missing_frames_are_named(tmp_path):
    assert not has_frames(tmp_path)
    with pytest.raises(lp.InputError, match="no frames"):
        shown(tmp_path, [1])
    write_video(tmp_path, 3)
    with pytest.raises(lp.InputError, match=r"video\.avi.*cut short after 3 frames"):
        shown(tmp_path, [1, 10**9])
    (tmp_path / "video.avi").write_text("not a video")
    with pytest.raises(lp.InputError, match=r"video\.avi.*damaged"):
        shown(tmp_path, [1])
    write_images(tmp_path, ["1", "2", "4"])
    with pytest.raises(lp.InputError, match="frame 3"):
        shown(tmp_path, [1, 2, 3])
    (tmp_path / "img1/2.png").write_bytes(b"")
    with pytest.raises(lp.InputError, match=r"2\.png.*damaged"):
        shown(tmp_path, [2])


@pytest.mark.parametrize(("feature", "width"), [("stripes", 192), ("histogram", 24), ("jersey", 1)])
def test_color_tells_shirts_apart_and_skips_unclear_boxes(feature, width):
    image = np.full((100, 300, 3), (40, 40, 200), np.uint8)
    image[:, 100:200] = (200, 60, 40)
    clear = [[10, 10, 40, 90], [50, 5, 90, 95], [110, 10, 140, 90]]
    unclear = [[210, 10, 240, 90], [220, 10, 250, 90], [400, 0, 430, 80], [-90, 0, -50, 80], [5, 5, 5, 9], [np.nan] * 4]
    cue = color_cue(image, clear + unclear, lp.Config(color_feature=feature))
    assert cue.shape == (9, width) and cue.dtype == np.float32
    assert np.isnan(cue[3:]).all()
    np.testing.assert_allclose(cue[0], cue[1], atol=1e-6)
    assert np.linalg.norm(cue[0] - cue[2]) > 0.5


def test_the_jersey_color_is_blue_over_red_and_green():
    image = np.full((50, 50, 3), (120, 30, 50), np.uint8)
    assert color_cue(image, [[0, 0, 40, 40]], lp.Config(color_feature="jersey")) == pytest.approx(1.5)


def test_color_takes_grey_frames_and_no_boxes_but_not_floats():
    assert np.isfinite(color_cue(np.zeros((50, 50), np.uint8), [[0, 0, 40, 40]], lp.Config())).all()
    assert color_cue(picture(1), [], lp.Config()).shape == (0, 192)
    with pytest.raises(lp.InputError, match="8-bit"):
        color_cue(np.zeros((50, 50, 3)), [], lp.Config())
