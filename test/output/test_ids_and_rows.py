import numpy as np
import pytest
from graphs import stepped
from hypothesis import given
from hypothesis import strategies as st
from scenes import along, lanes

import lp_tracker as lp
from lp_tracker._data.results import join_tracks
from lp_tracker._output.ids import ids_of
from lp_tracker._output.trajectories import Trajectories


@given(st.lists(st.integers(-1, 9), max_size=30), st.integers(0, 4))
def test_ids_follow_the_roster_and_then_first_appearance(identities, listed):
    ranked = list(dict.fromkeys([-1, *range(listed), *identities]))
    assert ids_of(np.array(identities, int), listed).tolist() == [ranked.index(each) for each in identities]


def test_more_rows_than_detections_are_all_written():
    paths = lanes(3, 201)
    paths[np.arange(201) % 5 > 0] = np.nan
    scene = along(paths)
    tracks = lp.track(lp.Detections(scene.times, scene.boxes, frame_rate=25)).tracks
    assert len(tracks) == 3 * 201 and (tracks.rows >= 0).sum() == len(scene.times)


def test_frames_one_at_a_time_show_what_the_whole_recording_shows():
    paths = lanes(4, 250)
    paths[95:105, 1] = paths[200:, 2] = np.nan
    graph = stepped(along(paths))
    trajectories, ids = Trajectories(graph, lp.Config()), graph.chains.numbered() + 1
    parts = join_tracks([trajectories.of_frame(ids, frame, 0)[1] for frame in range(250)])
    whole = trajectories.of_recording(ids)
    assert (parts.ids == whole.ids).all() and (parts.rows == whole.rows).all() and (whole.rows < 0).sum() == 10
    assert parts.boxes == pytest.approx(whole.boxes, abs=1.5)
