"""The tracks topics."""

import dataclasses
import math
from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

import numpy as np
from rclpy.node import Node
from rclpy.publisher import Publisher

from lp_tracker import OnlineTracker
from lp_tracker._data.results import Frame, Tracks
from lp_tracker._formats.bags.codec import DETECTIONS_2D, DETECTIONS_3D, VELOCITIES, Message, classes, encode
from lp_tracker._formats.bags.messages import as_boxes_3d, boxes_3d_message, boxes_message, velocities_message
from lp_tracker._formats.bags.topics import OUTPUT_OF_KIND, SETTLED, VELOCITIES_TOPIC, topic_of
from lp_tracker_ros._cue_matching import Seen
from lp_tracker_ros._markers import Markers
from lp_tracker_ros._wire import advertise

MAX_TARGETS = 1024  # ids whose class and extra are remembered
RECOUNT_PERIOD = 0.2  # seconds, at least, between two counts of the classes
_UNKNOWN = "", None


class Outputs:
    """What is only an extra is made only for a subscriber."""

    def __init__(self, node: Node, cameras: Sequence[str | None], world_frame: str) -> None:
        self.world_frame = world_frame
        self.markers = Markers(node)
        self._targets = _Targets()
        self._velocities = advertise(node, VELOCITIES_TOPIC, VELOCITIES)
        self._publishers: dict[tuple[str | None, str, bool], Publisher] = {}
        for camera, kind in [*((camera, DETECTIONS_2D) for camera in cameras), (None, DETECTIONS_3D)]:
            for settled in (False, True):
                topic = topic_of(camera, OUTPUT_OF_KIND[kind] + SETTLED * settled)
                self._publishers[camera, kind, settled] = advertise(node, topic, kind)

    def forget(self) -> None:
        self._targets = _Targets()
        self.markers.forget()

    def publish(self, frame: Frame, seen: Seen, tracker: OnlineTracker, settled: bool = False) -> None:
        """Answer a camera with its own header, or a time step of 3D detections once it has settled."""
        spatial = self._publishers[None, DETECTIONS_3D, settled]
        flat = self._publishers[seen.camera, DETECTIONS_2D, settled] if seen.kind == DETECTIONS_2D else spatial
        if settled and not flat.get_subscription_count() and not spatial.get_subscription_count():
            return
        self.learn(frame, seen, tracker)
        if seen.kind == DETECTIONS_3D:
            self.publish_3d(frame.tracks, seen.header, settled)
            return
        tracks, header = frame.tracks, dataclasses.replace(seen.header, frame_id=self.world_frame)
        assert tracks.boxes is not None
        flat.publish(encode(boxes_message(seen.header, tracks.boxes, tracks.scores, *self._targets.of(tracks))))
        if frame.ground is not None:
            self.publish_3d(frame.ground, header, settled, is_extra=True)
        elif not settled:
            self.markers.show(tracks, header)

    def learn(self, frame: Frame, seen: Seen, tracker: OnlineTracker) -> None:
        self._targets.learn(frame, seen, tracker)

    def publish_3d(self, tracks: Tracks, header: Message, settled: bool = False, is_extra: bool = False) -> None:
        """3D boxes or, as an extra, a rig's ground."""
        publisher, (labels, ids, extras) = self._publishers[None, DETECTIONS_3D, settled], self._targets.of(tracks)
        points = np.empty((0, 2)) if tracks.points is None else tracks.points
        boxes = as_boxes_3d(points) if tracks.boxes_3d is None else tracks.boxes_3d
        if not is_extra or publisher.get_subscription_count():
            variances = np.zeros((len(ids), 6))
            for row, given in enumerate(() if is_extra else extras):
                variances[row] = 0 if given is None else given
            variances[:, :2] = tracks.variances
            publisher.publish(encode(boxes_3d_message(header, boxes, tracks.scores, labels, ids, variances)))
        if not settled:
            if self._velocities.get_subscription_count():
                self._velocities.publish(encode(velocities_message(header, boxes, tracks.velocities, ids)))
            self.markers.show(tracks, header)

    def publish_nothing(self, camera: str | None, kind: str, header: Message) -> None:
        """The answer to a rejected message."""
        (array,) = classes(kind.replace("/msg/", "/"))
        self._publishers[camera if kind == DETECTIONS_2D else None, kind, False].publish(encode(array(header, [])))


class _Targets:
    """What the messages say of each id besides its place: its majority class, and its last detection's extra."""

    def __init__(self) -> None:
        self._known: OrderedDict[int, tuple[str, Any]] = OrderedDict()
        self._counted_at = -math.inf

    def learn(self, frame: Frame, seen: Seen, tracker: OnlineTracker) -> None:
        """Asking the tracker is slow, and a majority can only change when a detection disagrees with it."""
        known, disputed = self._known, False
        for row, identity in enumerate(frame.ids.tolist()):
            if identity > 0:
                label = known.pop(identity)[0] if identity in known else seen.labels[row]
                disputed = disputed or label != seen.labels[row]
                known[identity] = label, seen.extras[row]
        while len(known) > MAX_TARGETS + len(frame.ids):
            known.popitem(last=False)
        if disputed and seen.time - self._counted_at >= RECOUNT_PERIOD:
            self._counted_at = seen.time
            for identity, who in tracker.identities.items():
                if identity in known:
                    known[identity] = who.class_name or "", known[identity][1]

    def of(self, tracks: Tracks) -> tuple[list[str], list[str], list[Any]]:
        """Each track's class, id and extra."""
        ids = tracks.ids.tolist()
        known = [self._known.get(identity, _UNKNOWN) for identity in ids]
        return [label for label, _ in known], list(map(str, ids)), [extra for _, extra in known]
