"""What users of other trackers run into, as tests that every plugin must pass.

A subclass supplies the fixture `track`: a function from a list of `CameraFrame`s, and settings, to each frame's ids.
"""

from typing import NamedTuple

import numpy as np
import pytest

RATE = 25


class CameraFrame(NamedTuple):
    """One frame. `who` is the truth, which a plugin is not given."""

    frame: int
    who: list
    boxes: np.ndarray
    scores: np.ndarray | None
    classes: np.ndarray
    numbers: list


def film(frames, targets):
    """`targets(frame)` gives, by name, each target's left, top and optionally number, class and score."""
    random, camera_frames = np.random.default_rng(0), []
    for frame in frames:
        rows = {name: (*row, *(None, 0, 0.9)[len(row) - 2 :]) for name, row in targets(frame).items()}
        who = [list(rows)[k] for k in random.permutation(len(rows))]
        left, top, numbers, classes, scores = ([rows[name][k] for name in who] for k in range(5))
        boxes = np.column_stack([left, top, left, top]) + random.normal([0, 0, 40, 100], 0.7, (len(who), 4))
        camera_frames.append(CameraFrame(frame, who, boxes, np.array(scores, float), np.array(classes, int), numbers))
    return camera_frames


def walkers(frame, count=3):
    return {k: (100 + 2 * frame, 150 * k) for k in range(count)}


def ids_of(name, camera_frames, ids, skip=5):
    """The ids that a target got, but for its first few detections, in which an online tracker may give none."""
    own = [
        int(found[camera_frame.who.index(name)])
        for camera_frame, found in zip(camera_frames, ids, strict=True)
        if name in camera_frame.who
    ]
    return set(own[skip:])


def assert_one_id_each(names, camera_frames, ids):
    found = [ids_of(name, camera_frames, ids) for name in names]
    assert all(len(each) == 1 and min(each) > 0 for each in found), found
    assert len(set.union(*found)) == len(found), found


def hidden_for_ten_seconds():
    def targets(frame):
        read = frame % 10 < 3
        rows = {k: (100 + frame, 150 * k, str(k + 1) if read else None) for k in range(4)}
        if frame < 75 or frame > 325:
            rows["hidden"] = (
                (100 + frame, 700, "7" if read else None) if frame < 75 else (frame + 900, 0, "7" if read else None)
            )
        return rows

    return film(range(1, 425), targets)


class UserProblems:
    def test_a_target_that_returns_elsewhere_gets_its_old_id_by_its_number(self, track):
        camera_frames = hidden_for_ten_seconds()
        ids = track(camera_frames)
        assert (
            ids_of("hidden", camera_frames[:70], ids[:70]) == ids_of("hidden", camera_frames[-25:], ids[-25:]) != {-1}
        )
        ids = track(camera_frames, use_cues=False)
        assert ids_of("hidden", camera_frames[:70], ids[:70]).isdisjoint(
            ids_of("hidden", camera_frames[-25:], ids[-25:])
        )

    @pytest.mark.parametrize("settings", [{"roster": [str(k + 1) for k in range(10)]}, {"max_identities": 10}])
    def test_a_bystander_takes_no_players_id(self, track, settings):
        def targets(frame):
            rows = {k: (100 + frame, 130 * k, str(k + 1) if frame % 10 < 3 else None) for k in range(10)}
            if 75 < frame < 175:
                del rows[3]
            return rows | ({"bystander": (1500 - frame, 200)} if frame > 100 else {})

        camera_frames = film(range(1, 275), targets)
        ids = track(camera_frames, **settings)
        players = set.union(*(ids_of(k, camera_frames[:70], ids[:70]) for k in range(10)))
        assert len(players) == 10
        assert players.isdisjoint(ids_of("bystander", camera_frames, ids, skip=0))
        assert ids_of(3, camera_frames[-25:], ids[-25:]) == ids_of(3, camera_frames[:70], ids[:70])
        if "max_identities" in settings:
            assert set(np.concatenate(ids)) - {-1} == players

    def test_empty_frames_give_no_ids_and_time_passes(self, track):
        camera_frames = film(range(1, 60), lambda frame: {} if frame < 3 or 25 < frame < 35 else walkers(frame))
        ids = track(camera_frames)
        assert [len(each) for each in ids] == [len(camera_frame.who) for camera_frame in camera_frames]
        assert_one_id_each(range(3), camera_frames, ids)
        assert [len(each) for each in track(camera_frames[:2])] == [0, 0]

    @pytest.mark.parametrize("box", [[300, 480, 350, 480], [5, 5, 5, 5], [np.nan, 0, 9, 9], [0, 0, np.inf, 9]])
    def test_a_broken_box_gets_no_id_and_changes_no_other(self, track, box, caplog):
        clean = film(range(1, 40), walkers)
        camera_frame, camera_frames = clean[20], list(clean)
        camera_frames[20] = CameraFrame(
            camera_frame.frame,
            [*camera_frame.who, "a", "b"],
            np.vstack([camera_frame.boxes, box, box]),
            np.append(camera_frame.scores, [0.9, 0.9]),
            np.append(camera_frame.classes, [0, 0]),
            [None] * 5,
        )
        ids = track(camera_frames)
        (warning,) = (record.getMessage() for record in caplog.records if record.name == "lp_tracker")
        assert "2" in warning
        assert ids[20][3:].tolist() == [-1, -1]
        assert [each[:3].tolist() for each in ids] == [each.tolist() for each in track(clean)]

    def test_ids_hold_when_a_third_of_the_frames_are_dropped(self, track):
        frames = np.flatnonzero(np.random.default_rng(1).random(150) > 1 / 3) + 1
        camera_frames = film(frames, lambda frame: {k: (70 * k + 12 * frame, 100) for k in range(4)})
        assert_one_id_each(range(4), camera_frames, track(camera_frames))

    def test_a_person_and_a_bicycle_on_one_spot_stay_apart(self, track):
        camera_frames = film(range(1, 60), lambda frame: {kind: (2 * frame, 100, None, kind) for kind in (0, 1)})
        assert_one_id_each((0, 1), camera_frames, track(camera_frames))

    def test_a_flickering_class_keeps_one_id(self, track):
        camera_frames = film(range(1, 60), lambda frame: {"car": (2 * frame, 100, None, 7 if 25 < frame < 32 else 2)})
        assert_one_id_each(["car"], camera_frames, track(camera_frames))

    def test_untracked_rows_keep_their_place(self, track):
        def targets(frame):
            return walkers(frame, 7) | {
                f"faint {k}": (900 + 311 * frame % 700, 300 * k, None, 0, 0.02) for k in range(3)
            }

        camera_frames = film(range(1, 40), targets)
        ids = track(camera_frames)
        assert_one_id_each(range(7), camera_frames, ids)
        assert (ids[-1] == -1).tolist() == [isinstance(name, str) for name in camera_frames[-1].who]

    def test_two_nearly_equal_boxes_never_share_an_id(self, track):
        camera_frames = film(
            range(1, 60), lambda frame: {0: (2 * frame, 100)} | ({1: (2 * frame, 100)} if frame % 4 else {})
        )
        given = [each[each > 0] for each in track(camera_frames)]
        assert all(len(set(each)) == len(each) for each in given)
        assert all(len(each) for each in given[10:])

    @pytest.mark.parametrize("span", [(-0.5, 5), (0, 140), (1, 1), (-1, -1), None])
    def test_scores_on_any_scale_give_sound_tracks(self, track, span):
        random, camera_frames = np.random.default_rng(2), film(range(1, 60), walkers)
        camera_frames = [
            camera_frame._replace(scores=span and np.interp(random.uniform(0.6, 1, 3), (0, 1), span))
            for camera_frame in camera_frames
        ]
        assert_one_id_each(range(3), camera_frames, track(camera_frames))

    @pytest.mark.parametrize("unit", [1 / 1920, 4])
    def test_the_unit_of_length_does_not_matter(self, track, unit):
        camera_frames = film(
            range(1, 80), lambda frame: {0: (5 * frame, 100), 1: (400 - 5 * frame, 110), 2: (200, 3 * frame)}
        )
        ids = track(camera_frames)
        assert_one_id_each(range(3), camera_frames, ids)
        scaled = track([camera_frame._replace(boxes=camera_frame.boxes * unit) for camera_frame in camera_frames])
        assert np.array_equal(np.concatenate(ids), np.concatenate(scaled))


def paint(camera_frame, colors):
    """The BGR image of a frame in which each target is a block of its colour."""
    image = np.full((300, 640, 3), 90, np.uint8)
    for name, box in zip(camera_frame.who, camera_frame.boxes.clip(0).astype(int), strict=True):
        image[box[1] : box[3], box[0] : box[2]] = colors[name]
    return image


def swapped_out_of_sight():
    """Frames in which two targets vanish and come back in each other's place, and their images. Only colour tells."""

    def targets(frame):
        positions = [(60, 20), (500, 170)][:: 1 if frame <= 100 else -1]
        return {"green": (300, 20), "white": (300, 170)} | (
            {} if 100 < frame < 200 else {"red": positions[0], "blue": positions[1]}
        )

    colors = {"red": (0, 0, 180), "blue": (180, 0, 0), "green": (0, 160, 0), "white": (180, 180, 180)}
    camera_frames = film(range(1, 300), targets)
    noise = np.random.default_rng(3).integers(0, 70, (23, 300, 640, 3), np.uint8)
    return camera_frames, (
        paint(camera_frame, colors) + noise[camera_frame.frame % 23] for camera_frame in camera_frames
    )


def assert_told_by_color(camera_frames, ids):
    for name in ("red", "blue"):
        assert ids_of(name, camera_frames[:100], ids[:100]) == ids_of(name, camera_frames[-25:], ids[-25:]) != {-1}
