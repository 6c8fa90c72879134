"""Trails, labels, velocities and 3D boxes, for RViz and Foxglove."""

import colorsys
import time
from collections import deque
from typing import Any

import numpy as np
from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import Point, Pose, Quaternion, Vector3
from rclpy.node import Node
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from lp_tracker import OnlineTracker
from lp_tracker._base.arrays import FloatArray
from lp_tracker._data.results import Identity, Tracks
from lp_tracker._data.shapes import CENTRE, SIZE
from lp_tracker._formats.bags.codec import Message
from lp_tracker._formats.bags.messages import as_boxes_3d, poses_in, vectors_in

MARKER_PERIOD = 0.1  # seconds
LIFETIME = 2  # seconds; more than a slow detector takes for a frame
TRAIL_POINTS = 30  # one a period
TRAIL_WIDTH = 0.05  # metres
LABEL_HEIGHT = 0.4  # metres
ARROW_TIME = 1.0  # seconds of travel that an arrow shows
ARROW_HEAD = 0.15  # metres; a shorter arrow is not drawn
BOX_OPACITY = 0.4
IMAGE_SPAN = 20.0  # metres of floor over which a lone camera's image is laid
GOLDEN_RATIO = 0.618034  # hues this far apart stay distinct


class Markers:
    """Keeps the latest tracks, and draws them when asked, so that drawing delays no answer."""

    def __init__(self, node: Node) -> None:
        self._publisher = node.create_publisher(MarkerArray, "markers", 1)
        self._drawn: tuple[Header, float] | None = None  # what is on show, and since when
        self.forget()

    def forget(self) -> None:
        self.clear()
        self._image_width = 0.0

    def clear(self) -> None:
        if self._drawn is not None:
            self._publisher.publish(MarkerArray(markers=[Marker(header=self._drawn[0], action=Marker.DELETEALL)]))
        self._drawn = None
        self._latest: tuple[Tracks, Message] | None = None
        self._trails: dict[int, deque[FloatArray]] = {}

    def show(self, tracks: Tracks, header: Message) -> None:
        self._latest = tracks, header

    def draw(self, tracker: OnlineTracker) -> None:
        """A viewer counts lifetimes in simulated time, which may have stopped with the input, so clear them too."""
        latest, self._latest = self._latest, None
        if latest is None and self._drawn is not None and time.monotonic() - self._drawn[1] > LIFETIME:
            self.clear()
        if latest is None or not self._publisher.get_subscription_count():
            return
        tracks, source = latest
        header = Header(stamp=Time(sec=source.stamp.sec, nanosec=source.stamp.nanosec), frame_id=source.frame_id)
        boxes, velocities, scale = self._on_the_floor(tracks)
        self._trails = {key: self._trails.get(key, deque(maxlen=TRAIL_POINTS)) for key in tracks.ids.tolist()}
        markers, identities = [Marker(header=header, action=Marker.DELETEALL)], tracker.identities
        for (identity, trail), box, velocity in zip(self._trails.items(), boxes, velocities, strict=True):
            trail.append(box[CENTRE].copy())
            pen = _Pen(header, identity)
            markers.append(pen.label(box * scale, identities.get(identity)))
            markers += pen.trail(np.array(trail) * scale) + pen.arrow(box * scale, velocity * scale) + pen.box(box)
        self._publisher.publish(MarkerArray(markers=markers))
        self._drawn = header, time.monotonic()

    def _on_the_floor(self, tracks: Tracks) -> tuple[FloatArray, FloatArray, float]:
        """Upright boxes, their velocities, and the metres of their unit."""
        if tracks.boxes is not None:
            self._image_width = max(self._image_width, np.abs(tracks.boxes).max(initial=0))
            feet = np.column_stack((tracks.boxes[:, [0, 2]].mean(axis=1), -tracks.boxes[:, 3]))
            return as_boxes_3d(feet), tracks.velocities * (1, -1), IMAGE_SPAN / (self._image_width or 1)
        assert tracks.points is not None
        return as_boxes_3d(tracks.points) if tracks.boxes_3d is None else tracks.boxes_3d, tracks.velocities, 1.0


class _Pen:
    """Draws one target. It is given what has z up, and draws in the axes of the header's frame."""

    def __init__(self, header: Header, identity: int) -> None:
        self._header, self._identity = header, identity

    def label(self, box: FloatArray, who: Identity | None) -> Marker:
        readings = [] if who is None else [f"{cue}:{reading.value}" for cue, reading in who.readings.items()]
        text = "\n".join([str(self._identity), *readings])
        (above,) = self._points(box[None, CENTRE] + (0, 0, box[SIZE][2] / 2 + LABEL_HEIGHT))
        size = Vector3(z=LABEL_HEIGHT)
        return self._marker("labels", Marker.TEXT_VIEW_FACING, text=text, pose=Pose(position=above), scale=size)

    def trail(self, centres: FloatArray) -> list[Marker]:
        if len(centres) < 2:
            return []
        return [self._marker("trails", Marker.LINE_STRIP, points=self._points(centres), scale=Vector3(x=TRAIL_WIDTH))]

    def arrow(self, box: FloatArray, velocity: FloatArray) -> list[Marker]:
        if np.hypot(*velocity) * ARROW_TIME <= ARROW_HEAD:
            return []
        ends = self._points(box[CENTRE] + np.outer((0, ARROW_TIME), (*velocity, 0)))
        shape = Vector3(x=TRAIL_WIDTH, y=ARROW_HEAD, z=ARROW_HEAD)
        return [self._marker("velocities", Marker.ARROW, points=ends, scale=shape)]

    def box(self, box: FloatArray) -> list[Marker]:
        """An unknown side is drawn thin."""
        if not box[SIZE].any():
            return []
        frame = self._header.frame_id
        x, y, z, *turn = poses_in(frame, box[None])[0].tolist()
        pose = Pose(position=Point(x=x, y=y, z=z), orientation=Quaternion(**dict(zip("xyzw", turn, strict=True))))
        sides = np.abs(vectors_in(frame, np.where(box[SIZE] > 0, box[SIZE], TRAIL_WIDTH))).tolist()
        size = Vector3(**dict(zip("xyz", sides, strict=True)))
        return [self._marker("boxes", Marker.CUBE, BOX_OPACITY, pose=pose, scale=size)]

    def _points(self, level: FloatArray) -> list[Point]:
        return [Point(x=x, y=y, z=z) for x, y, z in vectors_in(self._header.frame_id, level).tolist()]

    def _marker(self, name: str, shape: int, opacity: float = 1.0, **fields: Any) -> Marker:
        red, green, blue = colorsys.hsv_to_rgb(self._identity * GOLDEN_RATIO % 1, 0.7, 1.0)
        fields.update(color=ColorRGBA(r=red, g=green, b=blue, a=opacity), lifetime=Duration(sec=LIFETIME))
        return Marker(header=self._header, ns=name, id=self._identity % 2**31, type=shape, **fields)
