"""A pose for each frame."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes_3d import RATE, angles_apart, box, driving, filmed, has_one_id_each, seen_from, standing
from scipy.spatial.transform import Rotation

import lp_tracker as lp

STILL = [0, 0, 0, 0, 0, 0, 1]


def matrix_of(pose):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_quat(pose[3:]).as_matrix(), pose[:3]
    return matrix


@pytest.mark.parametrize("mode", ["offline", "online"])
@pytest.mark.parametrize("field", ["boxes_3d", "points"])
def test_people_stand_still_while_the_robot_turns(mode, field):
    scene, config = filmed(standing, seconds=10), lp.Config(mode=mode)
    rows = seen_from(scene, driving)[:, : 7 if field == "boxes_3d" else 2]
    poses = {time: driving(time) for time in scene.times}
    result = lp.track(lp.Detections(scene.times, poses=poses, **{field: rows}), config)
    assert has_one_id_each(scene, result.ids)
    assert result.tracks.points == pytest.approx(scene.truth[result.tracks.rows, :2], abs=0.15)
    assert np.abs(result.tracks.velocities[result.tracks.times > 2]).max() < 0.3
    unmoved = lp.track(lp.Detections(scene.times, **{field: rows}), config)
    assert np.abs(unmoved.tracks.velocities).max() > 3


def test_every_form_of_poses_gives_the_boxes_of_the_fixed_frame():
    scene = filmed(standing, seconds=2, noise=0)
    boxes, by_row = seen_from(scene, driving), [driving(time) for time in scene.times]
    forms = [
        {"poses": by_row},
        {"poses": list(map(matrix_of, by_row))},
        {"poses": {frame: matrix_of(driving(frame / RATE))[:3] for frame in range(30)}, "frames": scene.frames},
    ]
    moved = [lp.Detections(scene.times, boxes_3d=boxes, **form).boxes_3d for form in forms]
    tracker = lp.OnlineTracker(lp.Config(smooth=False))
    steps = [tracker.update(boxes_3d=boxes[scene.times == t], time=t, pose=driving(t)) for t in np.unique(scene.times)]
    for each in [*moved, np.concatenate([step.tracks.boxes_3d[np.argsort(step.tracks.rows)] for step in steps])]:
        assert each[:, :6] == pytest.approx(scene.truth[:, :6], abs=1e-6)
        assert angles_apart(each[:, 6], scene.truth[:, 6]).max() < 1e-3


def corners_of(row):
    own = np.array(list(itertools.product([-0.5, 0.5], repeat=3))) * row[3:6]
    return Rotation.from_rotvec([0, 0, row[6]]).apply(own) + row[:3]


@given(st.integers(0, 1000))
def test_a_sensor_on_its_side_or_upside_down_keeps_each_corner(seed):
    random = np.random.default_rng(seed)
    mounting = Rotation.create_group("O")[int(random.integers(24))]
    rotation, shift = Rotation.from_rotvec([0, 0, random.uniform(-3, 3)]) * mounting, random.normal(0, 5, 3)
    row = np.r_[random.normal(0, 5, 3), random.uniform(1, 4, 3), np.pi / 2 * random.integers(4)]
    pose = [*shift, *rotation.as_quat()]
    offline = lp.Detections([0], boxes_3d=[row], poses=[pose]).boxes_3d
    online = lp.OnlineTracker().update(boxes_3d=[row], time=0, pose=pose).tracks.boxes_3d
    for (moved,) in (offline, online):
        distances = np.linalg.norm(corners_of(moved)[:, None] - (rotation.apply(corners_of(row)) + shift), axis=2)
        assert distances.min(axis=0).max() < 1e-6


@pytest.mark.parametrize(
    ("pose", "cause"),
    [
        ([0] * 7, "quaternion of length 0, not 1"),
        ([0, 0, 0, 0, 0, 90, 1], "quaternion of length 90"),
        ([np.nan, *STILL[1:]], "not finite"),
        ([1, 2, 3], "x, y, z, qx, qy, qz, qw or a 4 × 4 matrix"),
        (np.diag([1, 1, -1, 1]), "mirrors"),
        (np.diag([2, 0.5, 1, 1]), "scales"),
        (matrix_of([1, 2, 3, 0, 0, 0, 1]).T, "last row"),
    ],
)
def test_a_broken_pose_is_named_and_changes_nothing(pose, cause):
    with pytest.raises(lp.InputError, match=f"the pose of frame 4 .*{cause}"):
        lp.Detections([0, 1], boxes_3d=[box(0, 0)] * 2, frames=[3, 4], poses={3: STILL, 4: pose})
    with pytest.raises(lp.InputError, match=f"the pose of row 0 .*{cause}"):
        lp.Detections([0], boxes_3d=[box(0, 0)], poses=[pose])
    tracker = lp.OnlineTracker()
    with pytest.raises(lp.InputError, match=f"the pose .*{cause}"):
        tracker.update(boxes_3d=[box(0, 0)], time=0, pose=pose)
    assert tracker.update(boxes_3d=[box(0, 0)], time=0, pose=STILL).ids.tolist() == [1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"points": [[0, 0]] * 2, "poses": {0: STILL}}, r"no pose for time 0\.5"),
        ({"points": [[0, 0]] * 2, "poses": [STILL]}, "one for each of the 2 rows"),
        ({"boxes": [[0, 0, 1, 1]] * 2, "poses": [STILL] * 2}, "boxes in an image need none"),
    ],
)
def test_poses_that_do_not_fit_are_refused(arguments, cause):
    with pytest.raises(lp.InputError, match=cause):
        lp.Detections([0, 0.5], **arguments)


def test_an_empty_frame_may_have_a_pose():
    assert not len(lp.OnlineTracker().update(time=0, pose=STILL).tracks)
    assert not len(lp.Detections([], boxes_3d=[], poses=[])) and not len(lp.Detections([], boxes_3d=[], poses={}))


@pytest.mark.parametrize("mode", ["offline", "online"])
@pytest.mark.parametrize("field", ["boxes_3d", "points"])
def test_people_keep_their_ids_while_a_narrow_camera_turns_away(mode, field):
    def in_view(time):
        """At 1 rad/s, each is seen for 1.2 s of every turn."""
        bearings = {k: (time - k * np.pi / 6) % (2 * np.pi) for k in range(12) if time > k * np.pi / 6}
        places = {k: (3 + k % 3) * np.exp(1j * k * np.pi / 6) for k, bearing in bearings.items() if bearing < 1.2}
        return [box(places[k].real, places[k].imag) if k in places else None for k in range(12)]

    scene = filmed(in_view, seconds=30, noise=0.05)
    rows = scene.boxes[:, : 7 if field == "boxes_3d" else 2]
    assert has_one_id_each(scene, lp.track(lp.Detections(scene.times, **{field: rows}), lp.Config(mode=mode)).ids)
