import cv2
import numpy as np

from lp_tracker._cues.lab import lab_levels


def test_levels_are_opencvs_but_for_a_few_roundings():
    image = np.random.default_rng(0).integers(0, 256, (500, 500, 3), np.uint8)
    image[0, :256] = np.arange(256)[:, None]
    errors = np.abs(lab_levels(image).T - cv2.cvtColor(image, cv2.COLOR_BGR2LAB).reshape(-1, 3))
    assert errors.max() <= 2 and errors.any(axis=1).mean() < 3e-4


def test_black_white_and_red_have_their_known_values():
    image = np.array([[[0, 0, 0], [255, 255, 255], [0, 0, 255]]], np.uint8)
    assert lab_levels(image).T.tolist() == [[0, 128, 128], [255, 128, 128], [136, 208, 195]]  # red is 53.2, 80.1, 67.2
