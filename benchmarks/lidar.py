"""Accuracy on KITTI's lidar boxes, beside that with their centres alone."""

from pathlib import Path

import numpy as np
from accuracy import MODES
from common import print_machine, print_table, sequences
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

import lp_tracker as lp
from lp_tracker._evaluation.comparison import best_matches, compare
from lp_tracker._evaluation.scores import Counts, count, summary
from lp_tracker._evaluation.truth import read_truth
from lp_tracker._formats.results import track_classes
from lp_tracker._formats.tables import read_table

SCENES = {"Car": ("*",), "Pedestrian": ("*02", "*1[46]")}  # the others have few people
CAMERA = (1.08, -0.31)  # metres, in the frame of the poses; only what it saw was labelled
LABELLED_DEPTH, LABELLED_ANGLE = 45.0, np.radians(41)
IGNORED_REACH = 2.0  # metres around a van, a sitting person or the like


def tracks_of(folder: Path, kind: str, config: lp.Config, as_points: bool) -> lp.Tracks:
    detections = lp.read(folder)
    if as_points:
        detections.boxes_3d[:, 2:] = 0
    result = lp.track(detections, config)
    return result.tracks[track_classes(result, detections.classes, config.mode == "online") == kind]


def counts_of(folder: Path, kind: str, tracks: lp.Tracks) -> Counts:
    """A row that matches no truth counts only where the labellers looked."""
    truth = read_truth(folder / "gt/ground.csv", class_name=kind).tracks
    ignored = read_table(folder / "gt/ignore.csv", ["class"]).of_class(kind)
    counted = np.ones(len(tracks), bool)
    for frame, *pose in np.loadtxt(folder / "poses.csv", delimiter=",", skiprows=1):
        if len(rows := np.flatnonzero(tracks.frames == frame)):
            points, turn = tracks.points[rows], Rotation.from_quat(pose[3:]).as_matrix()[:2, :2]
            ahead, left = ((points - pose[:2]) @ turn - CAMERA).T
            is_near_ignored = (cdist(points, ignored.coordinates[ignored.frames == frame]) < IGNORED_REACH).any(axis=1)
            counted[rows] = (ahead <= LABELLED_DEPTH) & (abs(np.arctan2(left, ahead)) <= LABELLED_ANGLE)
            counted[rows[is_near_ignored]] = False
            (both,) = compare(truth[truth.frames == frame], tracks[rows])
            counted[rows[best_matches(both.similarity)[1]]] = True
    return count(compare(truth, tracks[counted]), hota=True)


def cell(kind: str, config: lp.Config, as_points: bool) -> str:
    folders = [folder for pattern in SCENES[kind] for folder in sequences(f"kitti-3d/{pattern}")]
    counts = [counts_of(folder, kind, tracks_of(folder, kind, config, as_points)) for folder in folders]
    return "{HOTA:.1f} / {IDF1:.1f}".format(**summary(counts, on_ground=True))


def main() -> None:
    print_machine("trackeval")
    print("Each cell is HOTA / IDF1.\n")
    columns = {
        mode + ", centres only" * as_points: (lp.Config(**settings), as_points)
        for as_points in (False, True)
        for mode, settings in MODES.items()
    }
    print_table(["class", *columns], ([kind, *(cell(kind, *each) for each in columns.values())] for kind in SCENES))


if __name__ == "__main__":
    main()
