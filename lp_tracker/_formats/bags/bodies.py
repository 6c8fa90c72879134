"""Where a 3D detection is, how large and how turned, whichever fields its driver fills."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray
from lp_tracker._data.poses import rotations_of, upright_boxes
from lp_tracker._data.shapes import SIZE, YAW
from lp_tracker._data.transforms import Transform
from lp_tracker._formats.bags.codec import Message

FLAT_DEPTH = 0.01  # the `size.z` that depthai-ros gives a box in pixels
MOST_FLAT_METRES = 10.0  # a flat box whose sides are both longer is in pixels
LEVELLED = Transform(np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]), np.zeros(3))  # optical to right, forward, up
UNMOVED = Transform(np.eye(3), np.zeros(3))
_NO_POSE = (0.0,) * 7
_NO_TURN = (0.0, 0.0, 0.0, 1.0)


class Bodies(NamedTuple):
    """One message's 3D detections, in its own frame.

    Attributes:
        centres: N × 3, in metres.
        sizes: N × 3 along each box's own axes; 0 where unknown.
        quaternions: N × 4.
        in_pixels: Whose `bbox` is a box in the image.
        located: Who has a position in metres. A depth camera leaves it at zero where it has no depth.
    """

    centres: FloatArray
    sizes: FloatArray
    quaternions: FloatArray
    in_pixels: BoolArray
    located: BoolArray

    def upright(self, transform: Transform) -> FloatArray:
        """N × 7 boxes in a frame whose z points up."""
        with np.errstate(all="ignore"):  # the tracker counts broken rows
            centres = self.centres @ transform.rotation.T + transform.translation
            boxes = upright_boxes(centres, self.sizes, transform.rotation @ rotations_of(self.quaternions))
        boxes[~boxes[:, SIZE].any(axis=1) & _is_unturned(self.quaternions), YAW] = 0  # or it would turn with the sensor
        return boxes


def is_optical(frame: str) -> bool:
    """By ROS's convention, such a frame has x to the right, y down and z forward."""
    return "optical" in frame.lower()


def frame_of(message: Message) -> str:
    """Some drivers name it in each detection only."""
    return message.header.frame_id or next((each.header.frame_id for each in message.detections), "")


def pose_of(detection: Message) -> Message | None:
    """The `PoseWithCovariance` of the best hypothesis that has one filled in."""
    results = detection.results
    for result in sorted(results, key=lambda each: -each.hypothesis.score) if len(results) > 1 else results:
        at, turn = result.pose.pose.position, result.pose.pose.orientation
        if at.x or at.y or at.z or turn.x or turn.y or turn.z:
            return result.pose
    return None


def bodies_of(message: Message) -> tuple[Bodies, FloatArray]:
    """With them, the boxes that cues are matched to, as x, y, width, height: pixels, or else x and y in metres."""
    rows = []
    for detection in message.detections:
        size, pose = detection.bbox.size, pose_of(detection)
        rows.append(
            (*_numbers(detection.bbox.center), size.x, size.y, size.z, *(_numbers(pose.pose) if pose else _NO_POSE))
        )
    table = np.array(rows, np.float64).reshape(-1, 17)
    centres, turns, sizes, positions, other_turns = np.split(table, [3, 7, 10, 13], axis=1)
    optical = is_optical(frame_of(message))
    in_pixels = _in_pixels(centres, sizes, positions, optical)
    in_box = ~in_pixels & centres.any(axis=1)
    positions = np.where(in_box[:, None], centres, positions)
    quaternions = np.where(_is_unturned(turns)[:, None], other_turns, turns)
    quaternions[_is_unturned(quaternions)] = _NO_TURN
    located = positions.any(axis=1) | ~(in_pixels | optical)
    outlines = np.column_stack((np.where(in_pixels[:, None], centres, positions)[:, :2], sizes[:, :2]))
    return Bodies(positions, np.where(in_pixels[:, None], 0.0, sizes), quaternions, in_pixels, located), outlines


def _numbers(pose: Message) -> tuple[float, ...]:
    at, turn = pose.position, pose.orientation
    return at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w


def _is_unturned(quaternions: FloatArray) -> BoolArray:
    """The identity, or the zeros of an orientation that nobody filled in."""
    return np.count_nonzero(quaternions[:, :3], axis=1) == 0


def _in_pixels(centres: FloatArray, sizes: FloatArray, positions: FloatArray, optical: bool) -> BoolArray:
    """A box of no depth at z = 0 is in pixels if a camera cannot have seen it there, or it is marked or sized so."""
    is_flat = (centres[:, 2] == 0) & (sizes[:, 2] >= 0) & (sizes[:, 2] < 1.001 * FLAT_DEPTH)
    is_marked = (sizes[:, 2] > 0.999 * FLAT_DEPTH) & (sizes[:, :2] == sizes[:, :2].round()).all(axis=1)
    is_large = sizes[:, :2].min(axis=1) > MOST_FLAT_METRES
    repeats_pose = (centres == positions).all(axis=1) & centres.any(axis=1)
    return is_flat & ~repeats_pose & (is_marked | is_large | (optical & centres.any(axis=1)))
