"""Accuracy on cars, fish and sparse detectors, beside three trackers of Roboflow's trackers on their defaults."""

import configparser
import functools
from pathlib import Path

import numpy as np
import trackers
from accuracy import MODES, Tracker, ours, pooled_scores
from common import print_machine, print_table, sequences
from peers import bytetrack_tracks
from scipy.optimize import linear_sum_assignment
from scipy.special import expit
from supervision import box_iou_batch

import lp_tracker as lp

SUITES = ("kitti", "kitti-raw", "kitti-people", "salmon", "salmon-slow", "detr", "detr-skip")
PEERS = {
    "ByteTrack": trackers.ByteTrackTracker,
    "BoT-SORT": functools.partial(trackers.BoTSORTTracker, enable_cmc=False),  # there are no pictures
    "C-BIoU": trackers.CBIoUTracker,
}
IGNORED_OBJECT, IGNORED_REGION = 1, 2  # in the second column of gt/ignore.txt
MATCH = 0.5  # IoU, and the share of a box that a region must cover


def peer_tracks(peer: type, folder: Path) -> lp.Tracks:
    """Peers need probabilities, so they get the sigmoid of logits."""
    detections = lp.read(folder)
    if detections.scores.min() < 0:
        detections.scores = expit(detections.scores)
    return bytetrack_tracks(detections, peer)


def labelled_only(tracker: Tracker, folder: Path) -> lp.Tracks:
    """Without what the labellers passed over: by KITTI's rule, or, where truth is partial, tracks that meet none."""
    tracks, info = tracker(folder), configparser.ConfigParser()
    info.read(folder / "seqinfo.ini")
    truth = rows_in(folder / "gt/gt.txt")
    if info.getboolean("Sequence", "partialTruth", fallback=False):
        return tracks[np.isin(tracks.ids, tracks.ids[matched_rows(tracks, truth) >= 0])]
    if not (folder / "gt/ignore.txt").exists():
        return tracks
    ignored = rows_in(folder / "gt/ignore.txt")
    matched = matched_rows(tracks, np.vstack([truth, ignored[ignored[:, 1] == IGNORED_OBJECT]]))
    excused = tracks.boxes[:, 3] - tracks.boxes[:, 1] <= info.getfloat("Sequence", "minHeight")
    for frame, _, *region in ignored[ignored[:, 1] == IGNORED_REGION]:
        rows = np.flatnonzero(tracks.frames == frame)
        boxes = tracks.boxes[rows]
        sides = (np.minimum(boxes[:, 2:], region[2:]) - np.maximum(boxes[:, :2], region[:2])).clip(0)
        excused[rows] |= sides.prod(axis=1) > MATCH * (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
    return tracks[np.where(matched >= 0, matched < len(truth), ~excused)]


def rows_in(path: Path) -> np.ndarray:
    """Frame, id or kind, and corners."""
    rows = np.loadtxt(path, delimiter=",", usecols=range(6), ndmin=2)
    rows[:, 4:] += rows[:, 2:4]
    return rows


def matched_rows(tracks: lp.Tracks, truth: np.ndarray) -> np.ndarray:
    """For each row of the tracks, its row of `truth`, or −1."""
    matched = np.full(len(tracks), -1)
    for frame in np.intersect1d(tracks.frames, truth[:, 0]):
        rows, true_rows = np.flatnonzero(tracks.frames == frame), np.flatnonzero(truth[:, 0] == frame)
        overlaps = box_iou_batch(tracks.boxes[rows], truth[true_rows, 2:])
        own, true = linear_sum_assignment(np.where(overlaps >= MATCH, 1 + overlaps, 0), maximize=True)
        near = overlaps[own, true] >= MATCH
        matched[rows[own[near]]] = true_rows[true[near]]
    return matched


def main() -> None:
    print_machine("trackers", "trackeval")
    print("Each cell is HOTA / IDF1. The peers run online.\n")
    columns = {name: ours(**settings) for name, settings in MODES.items()}
    columns |= {name: functools.partial(peer_tracks, peer) for name, peer in PEERS.items()}

    def cell(suite: str, tracker: Tracker) -> str:
        scores = pooled_scores(functools.partial(labelled_only, tracker), sequences(f"{suite}/*"))
        return "{HOTA:.1f} / {IDF1:.1f}".format(**scores)

    print_table(["suite", *columns], ([suite, *(cell(suite, each) for each in columns.values())] for suite in SUITES))


if __name__ == "__main__":
    main()
