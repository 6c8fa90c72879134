"""Rig files with binned, cropped and rectified images, and with Kalibr's files, keep their meaning."""

from pathlib import Path

import numpy as np
import pytest

from lp_tracker._formats.rig_file import read_rig_file

STORED = Path(__file__).parent / "version_3/lenses"


@pytest.mark.parametrize(
    ("name", "size", "pixel"),
    [
        ("reduced", (400, 300), (300, 130)),
        ("rectified", (1280, 720), (640, 480)),
        ("ros", (400, 300), (280, 130)),
        ("left", (1280, 720), (798.4, 360)),
        ("fisheye", (1280, 720), (640 + 400 * np.arctan(1 / 5), 360)),
    ],
)
def test_each_camera_sees_the_point_one_metre_along_x(caplog, name, size, pixel):
    camera = read_rig_file(STORED).cameras[name]
    assert camera.image_size == size and not caplog.text
    np.testing.assert_allclose(camera.to_ground([pixel]), [[1, 0]], atol=1e-3)
