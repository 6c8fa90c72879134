"""Small scenes as messages, and the problems that users report, for both the bag reader and the node."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pytest

from lp_tracker._formats.bags import codec
from lp_tracker._formats.bags.messages import boxes_message
from lp_tracker._formats.bags.storage import Record, new_bag

RATE = 25


@dataclass
class CameraFrame:
    """One frame. `numbers` maps a row to its reading; `scores=None` sends no hypothesis."""

    time: float
    boxes: list
    scores: list | None = field(default_factory=list)
    classes: list | None = None
    numbers: dict = field(default_factory=dict)

    @property
    def stamp(self):
        return round(self.time * 1e6) * 1000

    def detections(self):
        count = len(self.boxes)
        scores = np.array(self.scores or [0.9] * count, float)
        header = codec.new_header(self.stamp, "lens")
        message = boxes_message(header, np.reshape(self.boxes, (-1, 4)), scores, self.classes or [""] * count)
        if self.scores is None:
            for detection in message.detections:
                detection.results = []
        return message

    def digits(self):
        """As a digit reader would: a small box on each torso."""
        boxes = np.reshape([self.boxes[row] for row in self.numbers], (-1, 4))
        torsos = np.tile(boxes[:, :2], 2) + np.tile(boxes[:, 2:] - boxes[:, :2], 2) * (0.3, 0.25, 0.7, 0.45)
        header = codec.new_header(self.stamp, "lens")
        return boxes_message(header, torsos, np.full(len(boxes), 0.9), self.numbers.values())


class Answer(NamedTuple):
    ids: list
    boxes: np.ndarray
    classes: list
    scores: list

    def id_at(self, box):
        """The id of the track on `box`, or −1."""
        errors = np.abs(np.reshape(self.boxes, (-1, 4)) - box).max(axis=1) / (box[3] - box[1])
        return self.ids[errors.argmin()] if len(errors) and errors.min() < 0.25 else -1


def walker(lane, time):
    jitter = np.random.default_rng([lane, round(time * 1000)]).normal(0, 0.5, 4)
    x, y = 100 + 160 * (lane % 6) + 12 * time, 100 + 250 * (lane // 6)
    return (np.array([x, y, x + 40, y + 100]) + jitter).tolist()


def walking(lanes=3, frames=50, start=1):
    times = [frame / RATE for frame in range(start, start + frames)]
    return [CameraFrame(time, [walker(lane, time) for lane in range(lanes)]) for time in times]


def ids_of(row, camera_frames, answers):
    return {
        answer.id_at(camera_frame.boxes[row])
        for camera_frame, answer in zip(camera_frames, answers, strict=True)
        if camera_frame.boxes
    }


def assert_steady(camera_frames, answers, rows=3):
    """From the fifth frame, each row has one id, which is its own."""
    ids = [ids_of(row, camera_frames[5:], answers[5:]) for row in range(rows)]
    assert all(len(each) == 1 and min(each) > 0 for each in ids), ids
    assert len(set.union(*ids)) == rows


def record(path, messages):
    """Write `(topic, seconds of arrival, message)` as a bag."""
    with new_bag(path, {topic: message.__msgtype__ for topic, _, message in messages}) as bag:
        for topic, arrival, message in sorted(messages, key=lambda each: each[1]):
            bag.write(Record(topic, round(arrival * 1e9), codec.encode(message)))
    return path


def messages_of(camera_frames, prefix=""):
    messages = []
    for index, camera_frame in enumerate(camera_frames, 1):
        messages.append((f"{prefix}/detections", index / RATE, camera_frame.detections()))
        if camera_frame.numbers:
            messages.append((f"{prefix}/cues/number", (index + 0.5) / RATE, camera_frame.digits()))
    return messages


class UserProblems:
    """`entry(frames, **settings)` gives an `Answer` for each frame; `warnings()` gives what was logged since."""

    def test_a_target_hidden_for_ten_seconds_gets_its_old_id(self, entry):
        camera_frames = walking(4, 400)
        for index, camera_frame in enumerate(camera_frames):
            if index % 15 == 5:
                camera_frame.numbers = {0: "4", 1: "9", 2: "11", 3: "7"}
            if 75 <= index < 325:
                del camera_frame.boxes[3]
                camera_frame.numbers.pop(3, None)
            elif index >= 325:
                camera_frame.boxes[3] = walker(8, camera_frame.time)
        answers = entry(camera_frames)
        assert answers[-1].id_at(camera_frames[-1].boxes[3]) == answers[70].id_at(camera_frames[70].boxes[3]) > 0

    @pytest.mark.parametrize("settings", [{"roster": [str(n) for n in range(10)]}, {"max_identities": 10}])
    def test_a_bystander_takes_no_players_id(self, entry, settings):
        camera_frames = walking(10, 250)
        for index, camera_frame in enumerate(camera_frames):
            camera_frame.numbers = {row: str(row) for row in range(10)} if index % 10 == 5 else {}
            if 75 <= index < 175:
                del camera_frame.boxes[9]
                camera_frame.numbers.pop(9, None)
            if index >= 100:
                camera_frame.boxes.append(walker(14, camera_frame.time))
        answers = entry(camera_frames, **settings)
        players = [answers[70].id_at(box) for box in camera_frames[70].boxes]
        assert min(players) > 0 and len(set(players)) == 10
        assert [answers[-1].id_at(box) for box in camera_frames[-1].boxes[:10]] == players
        assert not ids_of(-1, camera_frames[100:], answers[100:]) & set(players)
        if "max_identities" in settings:
            assert len({each for answer in answers for each in answer.ids}) == 10

    def test_empty_frames_have_no_ids_and_age_the_tracks(self, entry):
        camera_frames = walking(3, 200)
        for camera_frame in camera_frames[:3] + camera_frames[30:33] + camera_frames[60:170]:
            camera_frame.boxes = []
        answers = entry(camera_frames)
        assert_steady(camera_frames[3:60], answers[3:60])
        assert not answers[0].ids and not answers[140].ids
        assert answers[-1].id_at(camera_frames[-1].boxes[0]) not in (-1, *answers[50].ids)

    def test_nothing_but_empty_frames(self, entry):
        assert [answer.ids for answer in entry(walking(0, 5))] == [[]] * 5

    def test_broken_boxes_warn_once_and_change_no_track(self, entry, warnings):
        camera_frames = walking()
        clean = entry(camera_frames)
        warnings()
        camera_frames[20].boxes += [[300, 480, 350, 480], [5, 5, 5, 5], [5, 5, 5, 5]]
        camera_frames[21].boxes += [[np.nan, 0, 10, 10], [0, 0, np.inf, 10]]
        for answer, expected in zip(entry(camera_frames), clean, strict=True):
            assert answer.ids == expected.ids
            np.testing.assert_array_equal(answer.boxes, expected.boxes)
        assert len([line for line in warnings() if "area" in line]) == 1

    def test_ids_hold_when_frames_drop_and_the_rate_changes(self, entry):
        random = np.random.default_rng(0)
        times = [n / RATE for n in range(1, 60) if random.random() > 1 / 3] + [2.4 + n / 5 for n in range(12)]
        camera_frames = [CameraFrame(time, [walker(lane, 8 * time) for lane in range(3)]) for time in times]
        assert_steady(camera_frames, entry(camera_frames))

    def test_a_person_and_a_bicycle_on_one_spot_stay_apart(self, entry):
        camera_frames, random = walking(1), np.random.default_rng(0)
        for camera_frame in camera_frames:
            camera_frame.boxes = (camera_frame.boxes[0] + random.normal(0, 0.5, (2, 4))).tolist()
            camera_frame.classes, camera_frame.scores = (
                ["person", "bicycle"],
                [0.9, 0.8],
            )  # the score shows which row a track took
        seen = {
            (identity, name, round(score, 1))
            for answer in entry(camera_frames)[5:]
            for identity, name, score in zip(answer.ids, answer.classes, answer.scores, strict=True)
        }
        assert sorted(each[1:] for each in seen) == [("bicycle", 0.8), ("person", 0.9)]

    def test_a_flickering_class_is_one_identity_with_the_majority_class(self, entry):
        camera_frames = walking(1)
        for index, camera_frame in enumerate(camera_frames):
            camera_frame.classes = ["truck" if index % 5 == 4 else "car"]
        answers = entry(camera_frames)
        assert_steady(camera_frames, answers, 1)
        assert answers[-1].classes == ["car"]

    def test_stray_detections_are_left_out(self, entry):
        camera_frames = walking(7)
        strays = [walker(lane, 1) for lane in (13, 15, 17)]
        camera_frames[30].boxes, camera_frames[30].scores = camera_frames[30].boxes + strays, [0.9] * 7 + [0.2] * 3
        answers = entry(camera_frames)
        assert_steady(camera_frames, answers, 7)
        assert len(answers[30].ids) == 7 and {answers[30].id_at(box) for box in strays} == {-1}

    def test_twin_boxes_never_give_one_id_twice(self, entry):
        camera_frames = walking(2)
        for camera_frame in camera_frames[10::2]:
            camera_frame.boxes.append([value + 0.5 for value in camera_frame.boxes[0]])
        answers = entry(camera_frames)
        assert all(len(set(answer.ids)) == len(answer.ids) >= 2 for answer in answers[5:])

    def test_a_loop_warns_once_and_tracking_goes_on(self, entry, warnings):
        camera_frames = walking(start=1000) + walking()
        answers = entry(camera_frames)
        assert_steady(camera_frames[:50], answers[:50])
        assert_steady(camera_frames[50:], answers[50:])
        (warning,) = [line for line in warnings() if "jump" in line]
        assert "/detections" in warning

    def test_a_repeated_or_slightly_late_frame_is_no_jump(self, entry, warnings):
        camera_frames = walking()
        answers = entry([*camera_frames[:30], camera_frames[29], camera_frames[15], *camera_frames[30:]])
        assert_steady(camera_frames, answers[:30] + answers[32:])
        logged = warnings()
        assert len([line for line in logged if "late" in line]) == 1 and not any("jump" in line for line in logged)

    @pytest.mark.parametrize("span", [(-0.5, 5), (0, 140), (1, 1), (-1, -1), None])
    def test_scores_on_any_scale(self, entry, span):
        camera_frames, random = walking(), np.random.default_rng(0)
        for camera_frame in camera_frames:
            camera_frame.scores = span and np.interp(random.uniform(0.6, 0.9, 3), (0, 1), span).tolist()
        assert_steady(camera_frames, entry(camera_frames))

    @pytest.mark.parametrize(("scale", "epoch"), [(1 / 1920, 0), (4, 0), (1, 1.8e9)])
    def test_units_and_epoch_times_leave_the_ids_alone(self, entry, scale, epoch):
        camera_frames = walking()
        other = [
            CameraFrame(camera_frame.time + epoch, (np.array(camera_frame.boxes) * scale).tolist())
            for camera_frame in camera_frames
        ]
        answers = entry(other)
        assert_steady(other, answers)
        assert [answer.ids for answer in answers] == [answer.ids for answer in entry(camera_frames)]
