"""Tracks that were recorded in a bag."""

import json
import shutil

import numpy as np
import pytest
from bag_scenes import CameraFrame, messages_of, record, walking
from file_scenes import run

import lp_tracker as lp
from lp_tracker._formats.bags import codec, read_bag_tracks
from lp_tracker._formats.bags.messages import as_boxes_3d, boxes_3d_message, boxes_message


def tracks_messages(camera_frames, ids):
    return [
        (
            "/tracks",
            camera_frame.time,
            boxes_message(
                codec.new_header(camera_frame.stamp, ""), np.array(camera_frame.boxes), np.ones(3), "aaa", ids
            ),
        )
        for camera_frame in camera_frames
    ]


def test_eval_scores_a_recorded_topic_and_a_lost_answer_shifts_no_other(tmp_path):
    camera_frames = walking()
    rows = [
        (n, i + 1, x, y, r - x, b - y, 1, 1, 1)
        for n, s in enumerate(camera_frames, 1)
        for i, (x, y, r, b) in enumerate(s.boxes)
    ]
    np.savetxt(tmp_path / "gt.txt", rows, delimiter=",")
    bag = record(tmp_path / "bag", messages_of(camera_frames) + tracks_messages(camera_frames[10:], ["12", "5", ""]))
    tracks = read_bag_tracks(bag)
    assert tracks.frames[:3].tolist() == [11, 11, 12] and set(tracks.ids) == {5, 12}
    scores = json.loads(run("eval", tmp_path / "gt.txt", bag, "--json").output)
    assert (scores["misses"], scores["false_positives"], scores["switches"]) == (70, 0, 0)


def test_tracks_alone_are_numbered_by_message_and_ids_may_be_text(tmp_path):
    tracks = read_bag_tracks(record(tmp_path / "bag", tracks_messages(walking(3, 2, start=9), ["b", "a", "7"])))
    assert tracks.frames.tolist() == [1, 1, 1, 2, 2, 2] and tracks.ids.tolist() == [1, 2, 3] * 2
    shutil.rmtree(tmp_path / "bag")
    with pytest.raises(lp.InputError, match=r"no `tracks`.*it has /detections"):
        read_bag_tracks(record(tmp_path / "bag", messages_of(walking())))


def test_a_rigs_ground_tracks_are_the_last_answer_of_each_frame(tmp_path):
    left, right = (
        walking(1, 3),
        [CameraFrame(camera_frame.time + 0.01, camera_frame.boxes) for camera_frame in walking(1, 3)],
    )
    answers = [
        (
            "/tracks_3d",
            s.time,
            boxes_3d_message(codec.new_header(s.stamp, ""), as_boxes_3d([[s.time, 0]]), np.ones(1), "a", "1"),
        )
        for s in left + right
    ]
    tracks = read_bag_tracks(record(tmp_path / "bag", messages_of(left, "/a") + messages_of(right, "/b") + answers))
    assert tracks.frames.tolist() == [1, 2, 3]
    np.testing.assert_allclose(tracks.points[:, 0], [0.05, 0.09, 0.13])
