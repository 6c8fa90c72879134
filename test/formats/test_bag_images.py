"""The images in a bag, as the colour cue reads them."""

import cv2
import numpy as np
import pytest
from bag_scenes import messages_of, record, walking

import lp_tracker as lp
from lp_tracker._cues.color import color_cue
from lp_tracker._formats.bags import codec
from lp_tracker._formats.bags.images import bgr_of

HEADER = codec.new_header(10**9, "lens")


def image_message(pixels, encoding, header=HEADER, padding=0, height=None):
    rows = np.pad(np.ascontiguousarray(pixels).view(np.uint8).reshape(len(pixels), -1), ((0, 0), (0, padding)))
    (image,) = codec.classes("sensor_msgs/Image")
    big = int(pixels.dtype.byteorder == ">")
    return image(header, height or len(pixels), pixels.shape[1], encoding, big, rows.shape[1], rows.ravel())


def test_colour_comes_from_the_bags_images(tmp_path):
    camera_frames, picture = walking(2, 3), np.random.default_rng(0).integers(0, 256, (240, 400, 3), np.uint8)
    images = [
        ("/camera/image_raw", 0, image_message(picture, "bgr8", codec.new_header(camera_frame.stamp, "")))
        for camera_frame in camera_frames[1:]
    ]
    config = lp.Config(color=True)
    read = lp.read(record(tmp_path / "bag", messages_of(camera_frames, "/yolo") + images), config)
    assert np.isnan(read.cues["color"][:2]).all()
    np.testing.assert_array_equal(read.cues["color"][4:], color_cue(picture, camera_frames[2].boxes, config))


BLUE, GREEN, RED = 40, 120, 200
LUMA, U, V = 132, 81, 169  # the same colour in BT.601


@pytest.mark.parametrize(
    ("encoding", "tile"),
    [
        ("bgr8", [[[BLUE, GREEN, RED]]]),
        ("8UC3", [[[BLUE, GREEN, RED]]]),
        ("rgb8", [[[RED, GREEN, BLUE]]]),
        ("rgba8", [[[RED, GREEN, BLUE, 255]]]),
        ("bgra16", [[[BLUE, GREEN, RED, 255]]]),
        ("rgb16", [[[RED, GREEN, BLUE]]]),
        ("bayer_rggb8", [[RED, GREEN], [GREEN, BLUE]]),
        ("bayer_bggr16", [[BLUE, GREEN], [GREEN, RED]]),
        ("bayer_gbrg8", [[GREEN, BLUE], [RED, GREEN]]),
        ("bayer_grbg8", [[GREEN, RED], [BLUE, GREEN]]),
        ("yuv422", [[[U, LUMA], [V, LUMA]]]),
        ("yuv422_yuy2", [[[LUMA, U], [LUMA, V]]]),
    ],
)
def test_every_common_encoding_gives_the_same_colour(encoding, tile):
    pixels = np.tile(np.atleast_3d(np.array(tile, np.uint8)), (8, 8, 1))
    if encoding.endswith("16"):
        pixels = (pixels.astype(np.uint16) * 256).astype(">u2" if encoding == "rgb16" else "<u2")
    np.testing.assert_allclose(bgr_of(image_message(pixels, encoding, padding=3))[4, 4, :3], [BLUE, GREEN, RED], atol=3)


def test_planar_grey_and_compressed_images():
    for encoding, chroma in (("nv12", [U, V]), ("nv21", [V, U])):
        planes = np.vstack([np.full((8, 8), LUMA), np.tile(chroma, (4, 4))]).astype(np.uint8)
        np.testing.assert_allclose(bgr_of(image_message(planes, encoding, height=8))[4, 4], [BLUE, GREEN, RED], atol=3)
    assert bgr_of(image_message(np.full((2, 2), 0x8000, "<u2"), "mono16")).tolist() == [[[128]] * 2] * 2
    picture = np.full((8, 8, 3), [BLUE, GREEN, RED], np.uint8)
    (compressed,) = codec.classes("sensor_msgs/CompressedImage")
    np.testing.assert_array_equal(bgr_of(compressed(HEADER, "png", cv2.imencode(".png", picture)[1].ravel())), picture)
    short = image_message(picture, "bgr8", height=9)
    for bad in (compressed(HEADER, "jpeg", np.zeros(0, np.uint8)), image_message(picture, "32FC1"), short):
        with pytest.raises(lp.InputError, match="an image"):
            bgr_of(bad)
