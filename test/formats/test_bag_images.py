"""The images in a bag, as the colour cue reads them."""

import io

import cv2
import numpy as np
import pytest
from bag_scenes import messages_of, record, walking
from PIL import Image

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


@pytest.mark.parametrize(
    ("encoding", "shape", "conversion"),
    [
        ("uyvy", (30, 40, 2), cv2.COLOR_YUV2BGR_UYVY),
        ("yuyv", (31, 40, 2), cv2.COLOR_YUV2BGR_YUY2),
        ("nv12", (45, 40), cv2.COLOR_YUV2BGR_NV12),
        ("nv21", (45, 40), cv2.COLOR_YUV2BGR_NV21),
        ("bayer_rggb8", (30, 40), cv2.COLOR_BayerBG2BGR),  # OpenCV names a pattern by its second row
        ("bayer_bggr8", (31, 41), cv2.COLOR_BayerRG2BGR),
        ("bayer_gbrg8", (30, 41), cv2.COLOR_BayerGR2BGR),
        ("bayer_grbg8", (31, 40), cv2.COLOR_BayerGB2BGR),
    ],
)
def test_raw_pixels_convert_as_in_opencv(encoding, shape, conversion):
    pixels = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    expected = cv2.cvtColor(pixels, conversion)
    found = bgr_of(image_message(pixels, encoding, padding=2, height=len(expected)))
    assert found.shape == expected.shape and found.dtype == np.uint8
    np.testing.assert_allclose(found[1:-1, 1:-1].astype(int), expected[1:-1, 1:-1], atol=1)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tiff"])
@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("bits", [8, 16])
def test_compressed_images_decode_as_in_opencv(suffix, channels, bits):
    ramp = np.arange(32 * 32 * channels).reshape(channels, 32, 32).T * 255 // (32 * 32 * channels)
    is_deep = bits == 16 and suffix != ".jpg"
    data = cv2.imencode(suffix, (ramp * (257 if is_deep else 1)).astype("u2" if is_deep else "u1"))[1].ravel()
    (compressed,) = codec.classes("sensor_msgs/CompressedImage")
    found = bgr_of(compressed(HEADER, suffix[1:], data))
    np.testing.assert_allclose(found.astype(int), cv2.imdecode(data, cv2.IMREAD_COLOR), atol=3)


def test_images_that_no_camera_sends_are_refused():
    sizes = {"yuyv": (4, 5, 2), "uyvy": (4, 0, 2), "nv12": (6, 5), "bayer_rggb8": (4, 0)}
    messages = [image_message(np.zeros(size, np.uint8), encoding, height=4) for encoding, size in sizes.items()]
    Image.new("RGB", (8, 8)).save(postscript := io.BytesIO(), "EPS")
    (compressed,) = codec.classes("sensor_msgs/CompressedImage")
    cut = cv2.imencode(".png", np.random.default_rng(0).integers(0, 256, (40, 40), np.uint8))[1].ravel()[:500]
    messages += [compressed(HEADER, "png", data) for data in (cut, np.frombuffer(postscript.getvalue(), np.uint8))]
    for message in messages:
        with pytest.raises(lp.InputError, match="an image cannot be decoded"):
            bgr_of(message)
