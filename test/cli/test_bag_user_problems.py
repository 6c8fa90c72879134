import itertools

import numpy as np
import pytest
from bag_scenes import Answer, UserProblems, messages_of, record, walking
from file_scenes import run

import lp_tracker as lp


@pytest.fixture(params=["offline", "online"])
def entry(request, tmp_path):
    paths = (tmp_path / f"bag{number}" for number in itertools.count())

    def track(camera_frames, **settings):
        config = lp.Config(mode=request.param, **settings)
        result = lp.track(lp.read(record(next(paths), messages_of(camera_frames)), config), config)
        assert (result.tracks.frames <= len(camera_frames)).all() and (result.tracks.ids > 0).all()
        frames = (result.tracks[result.tracks.frames == number + 1] for number in range(len(camera_frames)))
        return [
            Answer(
                frame.ids.tolist(),
                frame.boxes,
                [result.identities[each].class_name for each in frame.ids],
                frame.scores.tolist(),
            )
            for frame in frames
        ]

    return track


@pytest.fixture
def warnings(caplog):
    def since_last_asked():
        lines = list(caplog.messages)
        caplog.clear()
        return lines

    return since_last_asked


class TestBag(UserProblems):
    pass


def test_two_bags_in_one_run_are_tracked_apart_and_fit_trackeval(tmp_path):
    for name, lanes in (("two", 2), ("five", 5)):
        record(tmp_path / name, messages_of(walking(lanes)))
    assert run("track", tmp_path / "five", tmp_path / "two", "-o", tmp_path / "out").status == 0
    rows = np.loadtxt(tmp_path / "out/two.txt", delimiter=",")
    assert rows.shape == (100, 10) and set(rows[:, 1]) == {1, 2} and set(rows[:, 0]) == set(range(1, 51))


def test_many_short_tracks_each_get_an_id(tmp_path):
    camera_frames = [camera_frame for visit in range(40) for camera_frame in walking(2, 25, start=1 + 150 * visit)]
    result = lp.track(lp.read(record(tmp_path / "bag", messages_of(camera_frames))))
    assert np.bincount(result.ids).tolist() == [0] + [25] * 80
