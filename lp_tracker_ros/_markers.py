"""Trails and labels for RViz and Foxglove."""

import colorsys
from collections import deque

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point
from rclpy.node import Node
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from lp_tracker import OnlineTracker
from lp_tracker._data.results import Identity, Tracks
from lp_tracker._formats.bags.codec import Message

MARKER_PERIOD = 0.1  # seconds
TRAIL_POINTS = 30  # one a period
TRAIL_WIDTH = 0.05  # metres
LABEL_HEIGHT = 0.4  # metres
IMAGE_SPAN = 20.0  # metres of floor over which a lone camera's image is laid
GOLDEN_RATIO = 0.618034  # hues this far apart stay distinct


class Markers:
    """Keeps the latest tracks, and draws them when asked, so that drawing delays no answer."""

    def __init__(self, node: Node) -> None:
        self._publisher = node.create_publisher(MarkerArray, "markers", 1)
        self.forget()

    def forget(self) -> None:
        self._latest: tuple[Tracks, Message] | None = None
        self._trails: dict[int, deque[tuple[float, float]]] = {}
        self._image_width = 0.0

    def show(self, tracks: Tracks, header: Message) -> None:
        self._latest = tracks, header

    def draw(self, tracker: OnlineTracker) -> None:
        latest, self._latest = self._latest, None
        if latest is None or not self._publisher.get_subscription_count():
            return
        tracks, source = latest
        header = Header(stamp=Time(sec=source.stamp.sec, nanosec=source.stamp.nanosec), frame_id=source.frame_id)
        positions, scale = tracks.points, 1.0
        if tracks.boxes is not None:
            self._image_width = max(self._image_width, np.abs(tracks.boxes).max(initial=0))
            positions = np.column_stack((tracks.boxes[:, [0, 2]].mean(axis=1), -tracks.boxes[:, 3]))
            scale = IMAGE_SPAN / (self._image_width or 1)
        assert positions is not None
        self._trails = {key: self._trails.get(key, deque(maxlen=TRAIL_POINTS)) for key in tracks.ids.tolist()}
        markers, identities = [Marker(header=header, action=Marker.DELETEALL)], tracker.identities
        for (identity, trail), position in zip(self._trails.items(), positions.tolist(), strict=True):
            trail.append(position)
            points = [Point(x=float(x * scale), y=float(y * scale)) for x, y in trail]
            markers += _target_markers(header, identity, points, identities.get(identity))
        self._publisher.publish(MarkerArray(markers=markers))


def _target_markers(header: Header, identity: int, points: list[Point], who: Identity | None) -> list[Marker]:
    red, green, blue = colorsys.hsv_to_rgb(identity * GOLDEN_RATIO % 1, 0.7, 1.0)
    common = {"header": header, "id": identity % 2**31, "color": ColorRGBA(r=red, g=green, b=blue, a=1.0)}
    readings = [] if who is None else [f"{cue}:{reading.value}" for cue, reading in who.readings.items()]
    label = Marker(ns="labels", type=Marker.TEXT_VIEW_FACING, text="\n".join([str(identity), *readings]), **common)
    label.pose.position = Point(x=points[-1].x, y=points[-1].y, z=LABEL_HEIGHT)
    label.scale.z = LABEL_HEIGHT
    trail = Marker(ns="trails", type=Marker.LINE_STRIP, points=points, **common)
    trail.scale.x = TRAIL_WIDTH
    return [label, trail] if len(points) > 1 else [label]
