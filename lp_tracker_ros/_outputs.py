"""The tracks topics."""

import dataclasses
import math
from collections import OrderedDict
from collections.abc import Sequence

import numpy as np
from rclpy.node import Node
from rclpy.publisher import Publisher

from lp_tracker import OnlineTracker
from lp_tracker._base.arrays import FloatArray
from lp_tracker._data.results import Frame, Tracks
from lp_tracker._formats.bags.codec import DETECTIONS_2D, DETECTIONS_3D, Message, classes, encode
from lp_tracker._formats.bags.messages import boxes_message, points_message
from lp_tracker._formats.bags.topics import OUTPUT_OF_KIND, SETTLED, topic_of
from lp_tracker_ros._cue_matching import Seen
from lp_tracker_ros._markers import Markers
from lp_tracker_ros._wire import advertise

MAX_TARGETS = 1024  # ids whose class and body are remembered
RECOUNT_PERIOD = 0.2  # seconds, at least, between two counts of the classes
_NO_BODY = np.zeros(4)
_UNKNOWN = "", _NO_BODY


class Outputs:
    def __init__(self, node: Node, cameras: Sequence[str | None], world_frame: str) -> None:
        self._world_frame = world_frame
        self.markers = Markers(node)
        self._targets = _Targets()
        self._publishers: dict[tuple[str | None, str, bool], Publisher] = {}
        for camera, kind in [*((camera, DETECTIONS_2D) for camera in cameras), (None, DETECTIONS_3D)]:
            for settled in (False, True):
                topic = topic_of(camera, OUTPUT_OF_KIND[kind] + SETTLED * settled)
                self._publishers[camera, kind, settled] = advertise(node, topic, kind)

    def forget(self) -> None:
        self._targets = _Targets()
        self.markers.forget()

    def publish(
        self, camera: str | None, frame: Frame, seen: Seen, tracker: OnlineTracker, settled: bool = False
    ) -> None:
        """Answer with the input's own header. What is only an extra is made only for a subscriber."""
        flat, spatial = self._publishers[camera, DETECTIONS_2D, settled], self._publishers[None, DETECTIONS_3D, settled]
        if settled and not flat.get_subscription_count() and not spatial.get_subscription_count():
            return
        self._targets.learn(frame, seen, tracker)
        tracks, header = frame.tracks, seen.header
        if seen.bodies is None:
            assert tracks.boxes is not None
            flat.publish(encode(boxes_message(header, tracks.boxes, tracks.scores, *self._targets.names(tracks))))
            tracks = tracks if frame.ground is None else frame.ground
            header = dataclasses.replace(header, frame_id=self._world_frame)
        if seen.bodies is not None or (frame.ground is not None and spatial.get_subscription_count()):
            points = np.empty((0, 2)) if tracks.points is None else tracks.points
            (labels, ids), bodies = self._targets.names(tracks), self._targets.bodies(tracks)
            spatial.publish(
                encode(points_message(header, points, tracks.scores, labels, ids, tracks.variances, bodies))
            )
        if not settled:
            self.markers.show(tracks, header)

    def publish_nothing(self, camera: str | None, kind: str, header: Message) -> None:
        """The answer to a rejected message."""
        (array,) = classes(kind.replace("/msg/", "/"))
        self._publishers[camera, kind, False].publish(encode(array(header, [])))


class _Targets:
    """What the messages say of each id besides its place: its majority class, and a 3D target's last body."""

    def __init__(self) -> None:
        self._known: OrderedDict[int, tuple[str, FloatArray]] = OrderedDict()
        self._counted_at = -math.inf

    def learn(self, frame: Frame, seen: Seen, tracker: OnlineTracker) -> None:
        """Asking the tracker is slow, and a majority can only change when a detection disagrees with it."""
        known, disputed = self._known, False
        for row, identity in enumerate(frame.ids.tolist()):
            if identity > 0:
                label = known.pop(identity)[0] if identity in known else seen.labels[row]
                disputed = disputed or label != seen.labels[row]
                known[identity] = label, _NO_BODY if seen.bodies is None else seen.bodies[row].copy()
        while len(known) > MAX_TARGETS + len(frame.ids):
            known.popitem(last=False)
        if disputed and seen.time - self._counted_at >= RECOUNT_PERIOD:
            self._counted_at = seen.time
            for identity, who in tracker.identities.items():
                if identity in known:
                    known[identity] = who.class_name or "", known[identity][1]

    def names(self, tracks: Tracks) -> tuple[list[str], list[str]]:
        """Each track's class, and its id."""
        ids = tracks.ids.tolist()
        return [self._known.get(identity, _UNKNOWN)[0] for identity in ids], list(map(str, ids))

    def bodies(self, tracks: Tracks) -> FloatArray:
        return np.reshape([self._known.get(identity, _UNKNOWN)[1] for identity in tracks.ids.tolist()], (-1, 4))
