"""The tracker as a ROS 2 node. Its topics and parameters are public; its Python names, but for `main`, are not."""

import importlib
import sys
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from lp_tracker import Config
from lp_tracker._base.errors import InputError
from lp_tracker._data.readings import COLOR_CUE
from lp_tracker._formats.bags import topics
from lp_tracker._formats.bags.codec import CAMERA_INFO, DETECTIONS_2D, DETECTIONS_3D, IMAGE, decode, typestore
from lp_tracker._formats.bags.images import lens_of
from lp_tracker._formats.bags.transforms import TIMED
from lp_tracker._formats.bags.wrong_types import wrong_type
from lp_tracker._settings.config import sets_max_gap
from lp_tracker._settings.node import NODE_SETTINGS, TRACKER_SETTINGS, NodeSettings
from lp_tracker._warm_up import warm_up_online
from lp_tracker_ros._calibration import Calibration
from lp_tracker_ros._effects import warn_of_idle_parameters
from lp_tracker_ros._graph import Graph
from lp_tracker_ros._inbox import Inbox, Input
from lp_tracker_ros._markers import MARKER_PERIOD
from lp_tracker_ros._outputs import Outputs
from lp_tracker_ros._parameters import declare
from lp_tracker_ros._running import Process, run
from lp_tracker_ros._session import Session
from lp_tracker_ros._transforms import POLL_PERIOD, TransformListener, WhileWanted

__all__ = ["main"]

NAME = "lp_tracker"
DIAGNOSTICS_PERIOD = 1.0  # seconds


class TrackerNode(Node):
    def __init__(self) -> None:
        super().__init__(NAME, automatically_declare_parameters_from_overrides=True)
        unset = set() if self.has_parameter("max_gap") else {"max_gap"}  # once declared, it always has a value
        values = declare(self, {**NODE_SETTINGS, **TRACKER_SETTINGS}, changeable=TRACKER_SETTINGS)
        self._settings = NodeSettings(**{name: values[name] for name in NODE_SETTINGS})
        config = Config(**{name: values[name] for name in TRACKER_SETTINGS.keys() - unset})
        topics.check_tokens(self._settings.categorical_cues + self._settings.vector_cues, "cues")
        self._calibration = Calibration(self._settings)
        self._sensors = _sensors_of(self._settings)
        self._listener = TransformListener(self)
        typestore()
        self._prepare_for(config)
        warn_of_idle_parameters(config, self._settings, self._calibration.cameras)

        self._outputs = Outputs(self, self._calibration.cameras, self._settings.world_frame)
        self._session = self._new_session(config)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_service(Trigger, "~/reset", self._on_reset)
        self.add_on_set_parameters_callback(self._on_parameters)
        steady = Clock(clock_type=ClockType.STEADY_TIME)  # these go on while simulated time stands still
        self.create_timer(DIAGNOSTICS_PERIOD, self._look_around, clock=steady)
        self.create_timer(MARKER_PERIOD, self._tick, clock=steady)
        waiting = WhileWanted(lambda: bool(self._session.scans.placer.waiting))
        self.create_timer(POLL_PERIOD, self._serve_scans, callback_group=waiting, clock=steady)
        self._graph = Graph(self)
        self._inbox = Inbox(self, self._settings.queue_size)
        self._without_image = list(self._sensors or self._calibration.cameras)
        self._detectors = self._subscribe()
        self.get_logger().info(f"ready on {', '.join(source.health.topic for source in self._detectors)}")

    def finish(self) -> None:
        self._session.flush()

    def _new_session(self, config: Config) -> Session:
        clock = self.get_clock()
        return Session(config, self._calibration, self._outputs, self._listener, lambda: clock.now().nanoseconds)

    def _prepare_for(self, config: Config) -> None:
        shapes = ("boxes_3d",) if self._sensors else ("boxes", "boxes_3d")
        warm_up_online(config, self._calibration.rig_to_warm_up(), shapes)
        if config.fixed_frame or self._sensors:
            importlib.import_module("scipy.optimize")  # or else the first time step of two sensors would wait for it
        self._listener.listen(bool(config.fixed_frame))

    def _restart(self, config: Config) -> None:
        session = self._new_session(config)
        self._session.reset()
        self._session = session

    def _subscribe(self) -> list[Input]:
        """Detections come last, so whoever sees their subscription may send everything."""
        cameras, settings = self._sensors or self._calibration.cameras, self._settings
        for camera in cameras:
            if not self._sensors:
                self._inbox.add(topics.topic_of(camera, topics.INFO_TOPIC), CAMERA_INFO, camera, self._on_camera_info)
            for names, kind in ((settings.categorical_cues, DETECTIONS_2D), (settings.vector_cues, IMAGE)):
                for name in names:
                    self._inbox.add(topics.cue_topic(camera, name), kind, camera, self._on_cue, name)
        self._find_images()
        kinds = self._lone_kinds() if cameras == [None] else [DETECTIONS_3D if self._sensors else DETECTIONS_2D]
        return [
            self._inbox.add(topics.topic_of(camera, topics.INPUT_OF_KIND[kind]), kind, camera, self._on_detections)
            for camera in cameras
            for kind in kinds
        ]

    def _lone_kinds(self) -> list[str]:
        """A topic has one type, so an input gives up its name to the other if that is remapped to it."""
        names = topics.INPUT_OF_KIND
        resolved = {kind: self.resolve_topic_name(name) for kind, name in names.items()}
        remapped = [kind for kind in names if resolved[kind] != self.resolve_topic_name(names[kind], only_expand=True)]
        return remapped if len(set(resolved.values())) == 1 else list(names)

    def _find_images(self) -> None:
        """One name cannot be subscribed to with two types, so wait to see which is published."""
        if not self._session.config.color or COLOR_CUE in self._settings.vector_cues:
            return
        for camera in list(self._without_image):
            topic = topics.topic_of(camera, topics.IMAGE_TOPIC)
            kinds = self._graph.types_on(topic)
            if kind := next((kind for kind in topics.IMAGE_KINDS if kind in kinds), None):
                self._inbox.add(topic, kind, camera, self._on_image, COLOR_CUE, is_image=True)
                self._without_image.remove(camera)
            elif kinds:
                self._graph.warn_once(topic, wrong_type(min(kinds), topics.IMAGE_KINDS))

    def _on_detections(self, source: Input, stamp: int, data: bytes) -> None:
        self._session.on_detections(source, stamp, data)

    def _on_cue(self, source: Input, stamp: int, data: bytes) -> None:
        self._session.on_cue(source, stamp, data)

    def _on_image(self, source: Input, stamp: int, data: bytes) -> None:
        self._session.on_image(source, stamp, data)

    def _on_camera_info(self, source: Input, _: int, data: bytes) -> None:
        inputs = topics.INPUT_OF_KIND[DETECTIONS_2D], topics.INFO_TOPIC, topics.IMAGE_TOPIC
        names = [self.resolve_topic_name(topics.topic_of(source.camera, name)) for name in inputs]
        if not self._calibration.learn(source.camera, lens_of(decode(data, CAMERA_INFO), names)):
            return
        if not self._session.has_tracks:
            self._restart(self._session.config)
        elif self._calibration.rig is not None:
            self.get_logger().warning(f"{source.health.topic}: the rig has changed, so the tracker is reset")
            self._restart(self._session.config)

    def _on_reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._restart(self._session.config)
        response.success, response.message = True, "every track is forgotten"
        return response

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        changed = {each.name: each.value for each in parameters if each.name in TRACKER_SETTINGS}
        try:
            checked = {name: TRACKER_SETTINGS[name].checked(name, value) for name, value in changed.items()}
            config = self._session.config.replace(**checked)
            if config != self._session.config or sets_max_gap(config) != sets_max_gap(self._session.config):
                self._prepare_for(config)
                self._restart(config)
                self.get_logger().info(f"{', '.join(changed)} changed, so the tracker is reset")
                warn_of_idle_parameters(config, self._settings, self._calibration.cameras)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _serve_scans(self) -> None:
        self._session.serve_scans()

    def _tick(self) -> None:
        self._listener.take()
        self._outputs.markers.draw(self._session.tracker)

    def _look_around(self) -> None:
        self._find_images()
        watched = self._detectors
        if self._calibration.cameras == [None] and not self._sensors:  # one of its two inputs is used
            watched = [max(watched, key=lambda source: (source.health.received > 0) * source.health.last_heard)]
        for source in watched:
            source.health.check_silence(self._settings.silence_timeout)
        if all(source.health.silent for source in watched):
            self._session.flush()
            self._outputs.markers.clear()
        is_served = all(source.health.received and not source.health.silent for source in watched)
        unused = [source for source in self._detectors if source not in watched and is_served]
        mistyped = [source for source in self._inbox.inputs if source not in unused and self._graph.is_mistyped(source)]
        self._session.scans.report_waits()
        self._session.scans.watch_sensor(watched, bool(self._graph.types_on(f"/{TIMED}")))
        inputs = (each for each in self._inbox.inputs if each.health.received or each.cue or each in watched + mistyped)
        healths = [source.health for source in inputs] + self._listener.healths
        report = DiagnosticArray(status=[health.status(self.get_name()) for health in healths])
        report.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(report)


def _sensors_of(settings: NodeSettings) -> list[str | None]:
    topics.check_tokens(settings.sensors, "sensors")
    if settings.sensors and (settings.cameras or settings.rig_file):
        raise InputError("one node tracks 3D sensors or cameras, not both; leave out sensors, or cameras and rig_file")
    return list(settings.sensors)


def _serve(process: Process) -> None:
    node = TrackerNode()
    with process.spinning(node) as spin_once:
        while not process.stopping:
            spin_once()
        node.finish()


def main(args: Sequence[str] | None = None) -> int:
    return run(NAME, _serve, args)


if __name__ == "__main__":
    sys.exit(main())
