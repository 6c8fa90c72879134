"""A robot's tree of frames over time, as `/tf` and `/tf_static` describe it."""

import bisect
import math
from collections import OrderedDict
from typing import NamedTuple, TypeAlias

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_COORDINATE
from lp_tracker._data.poses import NORM_SLACK, rotations_of

HISTORY = 10 * 10**9  # nanoseconds of each edge that are kept, as in tf2
JUMP = 10**9  # nanoseconds by which a transform may come out of order; an older one starts its edge's history anew
MAX_SAMPLES = 20_000  # of one edge
MAX_FRAMES = 10_000

Pose: TypeAlias = tuple[float, ...]  # x, y, z, and a quaternion as x, y, z, w


class TransformError(InputError):
    """No transform is known, so far. The message gives the reason."""


class Transform(NamedTuple):
    """p ↦ rotation · p + translation"""

    rotation: FloatArray
    translation: FloatArray


class _Edge(NamedTuple):
    """A frame's parent and its pose in that, in order of time. A static edge has one of each, and no stamp."""

    stamps: list[int]
    samples: list[tuple[str, Pose]]


def frame_name(frame_id: str) -> str:
    """ROS 1 wrote `/map` for `map`."""
    return frame_id.lstrip("/")


class TransformBuffer:
    """Stamps and `history` are nanoseconds. Adding is cheap, since few transforms are ever looked up."""

    def __init__(self, history: int = HISTORY) -> None:
        self._history = history
        self._static: dict[str, _Edge] = {}
        self._timed: OrderedDict[str, _Edge] = OrderedDict()  # the one heard longest ago comes first

    def add(self, parent: str, child: str, pose: Pose, stamp: int | None = None) -> None:
        """The pose of `child` in `parent` at a stamp, or at all times."""
        parent, child = frame_name(parent), frame_name(child)
        _check(parent, child, pose)
        if child not in self._timed and child not in self._static:
            self._make_room(child, stamp)
        if stamp is None:
            self._timed.pop(child, None)
            self._static[child] = _Edge([], [(parent, pose)])
            return
        if child not in self._timed:
            self._static.pop(child, None)
            self._timed[child] = _Edge([], [])
        self._timed.move_to_end(child)
        self._insert(self._timed[child], stamp, (parent, pose))

    def lookup(self, target: str, source: str, stamp: int | None = None) -> Transform:
        """What takes points from `source` to `target` at a stamp, or by the newest sample of each edge."""
        target, source = frame_name(target), frame_name(source)
        (upward, why_source), (downward, why_target) = self._ancestors(source, stamp), self._ancestors(target, stamp)
        shared = next((frame for frame in upward if frame in downward), None)
        if shared is None:
            raise TransformError(why_source or why_target or self._why_apart(list(upward), list(downward)))
        up, down = _composed(upward, shared), _composed(downward, shared)
        return Transform(down.rotation.T @ up.rotation, down.rotation.T @ (up.translation - down.translation))

    def root_of(self, frame: str) -> str:
        return list(self._ancestors(frame_name(frame), None)[0])[-1]

    def _make_room(self, child: str, stamp: int | None) -> None:
        """Some nodes name a new frame for each object, so those that have fallen silent must go."""
        while stamp is not None and self._timed and next(iter(self._timed.values())).stamps[-1] < stamp - self._history:
            self._timed.popitem(last=False)
        if len(self._timed) + len(self._static) >= MAX_FRAMES:
            raise InputError(f"the frame {child!r} is left out, since the tree has {MAX_FRAMES} already")

    def _insert(self, edge: _Edge, stamp: int, sample: tuple[str, Pose]) -> None:
        stamps, samples = edge
        if stamps and stamp < stamps[-1] - JUMP:
            del stamps[:], samples[:]
        index = bisect.bisect_left(stamps, stamp)
        if index < len(stamps) and stamps[index] == stamp:
            samples[index] = sample
            return
        stamps.insert(index, stamp)
        samples.insert(index, sample)
        while len(stamps) > MAX_SAMPLES or (len(stamps) > 2 and stamps[1] <= stamps[-1] - self._history):
            del stamps[0], samples[0]

    def _ancestors(self, frame: str, stamp: int | None) -> tuple[dict[str, Pose | None], str]:
        """The frames from this one up, each with its pose in the next, and why they end short of a root."""
        chain: dict[str, Pose | None] = {}
        while frame not in chain:
            chain[frame] = None
            if (edge := self._timed.get(frame) or self._static.get(frame)) is None:
                return chain, ""
            if stamp is not None and edge.stamps and not edge.stamps[0] <= stamp <= edge.stamps[-1]:
                return chain, _why_not_at(stamp, frame, edge)
            parent, chain[frame] = edge.samples[-1] if stamp is None or not edge.stamps else _sample_at(edge, stamp)
            frame = parent
        loop = [*list(chain)[list(chain).index(frame) :], frame]
        raise TransformError(f"the frame tree has a loop, in which each is the child of the next: {', '.join(loop)}")

    def _why_apart(self, *chains: list[str]) -> str:
        edges = {**self._static, **self._timed}
        if not edges:
            return "no transform has been heard on /tf or /tf_static"
        known = {*edges, *(edge.samples[-1][0] for edge in edges.values())}
        for frame, *_ in chains:
            if frame not in known:
                roots = ", ".join(sorted(known - edges.keys())[:5]) or "none"
                return f"no transform names the frame {frame!r} (the roots of the tree: {roots})"
        return f"they are in separate trees, under {chains[0][-1]!r} and {chains[1][-1]!r}"


def _check(parent: str, child: str, pose: Pose) -> None:
    if not parent or not child or parent == child:
        problem = "it needs two different frames"
    elif not math.hypot(*pose[:3]) < MAX_COORDINATE:
        problem = "its translation is not finite"
    elif not abs((length := math.hypot(*pose[3:])) - 1) <= NORM_SLACK:
        problem = f"its quaternion has the length {length:.3g}, not 1"
    else:
        return
    raise InputError(f"the transform of {child!r} in {parent!r} is left out: {problem}")


def _why_not_at(stamp: int, frame: str, edge: _Edge) -> str:
    which, index, side = ("newest", -1, "before") if stamp > edge.stamps[-1] else ("oldest", 0, "after")
    seconds = abs(stamp - edge.stamps[index]) / 1e9
    return f"the {which} transform of {frame!r} in {edge.samples[index][0]!r} is {seconds:.3g} s {side} the stamp"


def _sample_at(edge: _Edge, stamp: int) -> tuple[str, Pose]:
    """Between two samples, the pose moves and turns at a steady rate. It holds until a change of parent."""
    index = bisect.bisect_right(edge.stamps, stamp) - 1
    parent, before = edge.samples[index]
    if edge.stamps[index] == stamp or edge.samples[index + 1][0] != parent:
        return parent, before
    share = (stamp - edge.stamps[index]) / (edge.stamps[index + 1] - edge.stamps[index])
    after = edge.samples[index + 1][1]
    position = (first + share * (second - first) for first, second in zip(before[:3], after[:3], strict=True))
    return parent, (*position, *_slerp(before[3:], after[3:], share))


def _slerp(first: Pose, second: Pose, share: float) -> list[float]:
    """q ∝ sin((1 − share)·θ)·first + sin(share·θ)·second, the short way round."""
    lengths = math.hypot(*first), math.hypot(*second)
    cosine = sum(a * b for a, b in zip(first, second, strict=True)) / (lengths[0] * lengths[1])
    angle = math.acos(min(abs(cosine), 1.0))
    early, late = (math.sin((1 - share) * angle), math.sin(share * angle)) if angle else (1 - share, share)
    early, late = early / lengths[0], math.copysign(late, cosine) / lengths[1]
    return [early * a + late * b for a, b in zip(first, second, strict=True)]


def _composed(chain: dict[str, Pose | None], ancestor: str) -> Transform:
    """From the chain's first frame to one of its others."""
    poses = np.array(list(chain.values())[: list(chain).index(ancestor)], np.float64).reshape(-1, 7)
    rotation, translation = np.eye(3), np.zeros(3)
    for turn, shift in zip(rotations_of(poses[:, 3:]), poses[:, :3], strict=True):
        rotation, translation = turn @ rotation, turn @ translation + shift
    return Transform(rotation, translation)
