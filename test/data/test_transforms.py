import gc
import tracemalloc

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from lp_tracker import InputError
from lp_tracker._data import transforms
from lp_tracker._data.transforms import TransformBuffer, TransformError

SECOND = 10**9


def at(x):
    return (x, 0, 0, 0, 0, 0, 1)


def x_of(buffer, target, source, seconds):
    return buffer.lookup(target, source, round(seconds * SECOND)).translation[0]


@pytest.mark.parametrize("seed", range(20))
def test_any_two_frames_of_a_random_tree_agree_with_scipy(seed):
    random, buffer, edges, timed = np.random.default_rng(seed), TransformBuffer(), {}, []
    for child in range(1, 9):
        parent, is_static = random.integers(child), random.random() < 0.3
        stamps = np.unique(np.r_[0, random.integers(0, SECOND, 6), SECOND])
        poses = np.column_stack((random.normal(0, 3, (len(stamps), 3)), random.normal(size=(len(stamps), 4))))
        poses[:, 3:] *= random.uniform(0.95, 1.05, (len(stamps), 1)) / np.linalg.norm(poses[:, 3:], axis=1)[:, None]
        if is_static:
            poses[:] = poses[0]
            buffer.add(f"/f{parent}", f"f{child}", tuple(poses[0]))
        else:
            timed += [(f"f{parent}", f"/f{child}", tuple(p), int(s)) for p, s in zip(poses, stamps, strict=True)]
        edges[child] = parent, stamps, poses
    for index in random.permutation(len(timed)):
        buffer.add(*timed[index])

    def in_root(frame, stamp):
        if not frame:
            return np.eye(4)
        (parent, stamps, poses), matrix = edges[frame], np.eye(4)
        matrix[:3, :3] = Slerp(stamps, Rotation.from_quat(poses[:, 3:]))([stamp]).as_matrix()[0]
        matrix[:3, 3] = [np.interp(stamp, stamps, poses[:, axis]) for axis in range(3)]
        return in_root(parent, stamp) @ matrix

    for stamp in (0, SECOND, None, *random.integers(0, SECOND, 20).tolist()):
        (target, source), when = random.integers(9, size=2), SECOND if stamp is None else stamp
        expected = np.linalg.inv(in_root(target, when)) @ in_root(source, when)
        found = buffer.lookup(f"f{target}", f"/f{source}", stamp)
        np.testing.assert_allclose(np.column_stack(found), expected[:3], atol=1e-6)


def test_only_the_edges_between_two_frames_need_to_cover_the_stamp():
    buffer = TransformBuffer()
    buffer.add("map", "odom", at(100), 0)
    for second in (4, 6):
        buffer.add("odom", "base", at(second), second * SECOND)
    assert x_of(buffer, "odom", "base", 5) == 5
    with pytest.raises(TransformError, match="newest transform of 'odom' in 'map' is 5 s before"):
        x_of(buffer, "map", "base", 5)
    with pytest.raises(TransformError, match="oldest transform of 'base' in 'odom' is 1 s after"):
        x_of(buffer, "odom", "base", 3)


def test_a_frame_has_the_parent_of_its_time():
    buffer = TransformBuffer()
    buffer.add("world", "table", at(10))
    buffer.add("world", "hand", at(20))
    for second, parent in enumerate(["table", "table", "hand", "hand"]):
        buffer.add(parent, "cup", at(second), second * SECOND)
    assert [x_of(buffer, "world", "cup", time) for time in (0.5, 1.5, 2.5)] == [10.5, 11, 22.5]
    buffer.add("table", "cup", at(1))
    buffer.add("hand", "table", at(5))
    assert x_of(buffer, "world", "cup", 99) == 26


def test_a_jump_back_forgets_the_future_and_keeps_what_is_static():
    buffer = TransformBuffer()
    buffer.add("base", "lidar", at(100))
    for second in range(8):
        buffer.add("odom", "base", at(second), second * SECOND)
    buffer.add("odom", "base", at(-1), SECOND)
    with pytest.raises(TransformError, match="newest"):
        x_of(buffer, "odom", "lidar", 2)
    buffer.add("odom", "base", at(-3), 3 * SECOND)
    assert x_of(buffer, "odom", "lidar", 2) == 98


def test_what_is_missing_or_loops_is_named_and_can_be_mended():
    buffer = TransformBuffer()
    with pytest.raises(TransformError, match="no transform has been heard"):
        buffer.lookup("odom", "lidar")
    buffer.add("odom", "base", at(1))
    with pytest.raises(TransformError, match=r"names the frame 'lidar' \(the roots of the tree: odom\)"):
        buffer.lookup("odom", "lidar")
    buffer.add("mast", "lidar", at(2))
    with pytest.raises(TransformError, match="separate trees, under 'mast' and 'odom'"):
        buffer.lookup("odom", "lidar")
    buffer.add("lidar", "mast", at(4))
    with pytest.raises(TransformError, match=r"loop.*: lidar, mast, lidar"):
        buffer.lookup("odom", "lidar")
    buffer.add("base", "mast", at(4))
    assert x_of(buffer, "odom", "lidar", 0) == 7


@pytest.mark.parametrize(
    ("child", "pose", "reason"),
    [
        ("base", (0,) * 7, "quaternion has the length 0"),
        ("base", (0, 0, 0, 0, 0, 1, 1), "quaternion has the length 1.41"),
        ("base", (0, 0, 0, np.nan, 0, 0, 1), "quaternion has the length nan"),
        ("base", at(np.inf), "translation is not finite"),
        ("/odom", at(0), "two different frames"),
        ("", at(0), "two different frames"),
    ],
)
def test_a_broken_transform_is_refused_and_changes_nothing(child, pose, reason):
    buffer = TransformBuffer()
    buffer.add("odom", "base", at(1), 0)
    with pytest.raises(InputError, match=f"in 'odom'.*{reason}"):
        buffer.add("odom", child, pose, 0)
    assert x_of(buffer, "odom", "base", 0) == 1


def test_memory_is_flat_over_an_hour_with_a_new_frame_every_second():
    buffer = TransformBuffer()

    def play(seconds):
        for second in seconds:
            buffer.add("base", f"object_{second}", at(1.0), second * SECOND)
            for stamp in range(second * SECOND, (second + 1) * SECOND, SECOND // 50):
                buffer.add("odom", "base", at(stamp / SECOND), stamp)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        before, after = play(range(60)), play(range(60, 3600))
    finally:
        tracemalloc.stop()
    assert after - before < 20_000  # bytes; the objects' frames alone would take a million
    assert x_of(buffer, "odom", "base", 3590.01) == pytest.approx(3590.01)


def test_frames_and_samples_are_bounded_while_time_stands(monkeypatch):
    monkeypatch.setattr(transforms, "MAX_FRAMES", 2)
    monkeypatch.setattr(transforms, "MAX_SAMPLES", 5)
    buffer = TransformBuffer()
    for stamp in range(10):
        buffer.add("odom", "base", at(stamp), stamp)
    with pytest.raises(TransformError, match="oldest"):
        buffer.lookup("odom", "base", 4)
    buffer.add("base", "lidar", at(0))
    with pytest.raises(InputError, match="has 2 already"):
        buffer.add("base", "camera", at(0))
