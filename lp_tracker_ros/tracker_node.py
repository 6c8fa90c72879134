"""The tracker as a ROS 2 node. Its topics and parameters are public; its Python names, but for `main`, are not."""

import sys
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from lp_tracker import Config, warm_up
from lp_tracker._base.errors import InputError
from lp_tracker._data.readings import COLOR_CUE
from lp_tracker._formats.bags import topics
from lp_tracker._formats.bags.codec import CAMERA_INFO, DETECTIONS_2D, DETECTIONS_3D, IMAGE, decode, typestore
from lp_tracker._formats.bags.images import lens_of
from lp_tracker._settings.config import sets_max_gap
from lp_tracker._settings.node import NODE_SETTINGS, NodeSettings
from lp_tracker_ros._calibration import Calibration
from lp_tracker_ros._inbox import Inbox, Input
from lp_tracker_ros._markers import MARKER_PERIOD
from lp_tracker_ros._outputs import Outputs
from lp_tracker_ros._parameters import TRACKER_SETTINGS, declare
from lp_tracker_ros._running import Process, run
from lp_tracker_ros._session import Session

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
        typestore()
        warm_up(config, rig=self._calibration.rig_to_warm_up())

        self._outputs = Outputs(self, self._calibration.cameras, self._settings.world_frame)
        self._session = self._new_session(config)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_service(Trigger, "~/reset", self._on_reset)
        self.add_on_set_parameters_callback(self._on_parameters)
        steady = Clock(clock_type=ClockType.STEADY_TIME)  # these go on while simulated time stands still
        self.create_timer(DIAGNOSTICS_PERIOD, self._look_around, clock=steady)
        self.create_timer(MARKER_PERIOD, self._draw, clock=steady)
        self._inbox = Inbox(self, self._settings.queue_size)
        self._without_image = list(self._calibration.cameras)
        self._detectors = self._subscribe()
        self.get_logger().info(f"ready on {', '.join(source.health.topic for source in self._detectors)}")

    def finish(self) -> None:
        self._session.flush()

    def _new_session(self, config: Config) -> Session:
        return Session(config, self._calibration, self._outputs, lambda: self.get_clock().now().nanoseconds)

    def _restart(self, config: Config) -> None:
        session = self._new_session(config)
        self._session.reset()
        self._session = session

    def _subscribe(self) -> list[Input]:
        """Detections come last, so whoever sees their subscription may send everything."""
        cameras, settings = self._calibration.cameras, self._settings
        for camera in cameras:
            self._inbox.add(topics.topic_of(camera, topics.INFO_TOPIC), CAMERA_INFO, camera, self._on_camera_info)
            for names, kind in ((settings.categorical_cues, DETECTIONS_2D), (settings.vector_cues, IMAGE)):
                for name in names:
                    self._inbox.add(topics.cue_topic(camera, name), kind, camera, self._on_cue, name)
        self._find_images()
        wanted = [(camera, DETECTIONS_2D) for camera in cameras] + [(None, DETECTIONS_3D)] * (cameras == [None])
        return [
            self._inbox.add(topics.topic_of(camera, topics.INPUT_OF_KIND[kind]), kind, camera, self._on_detections)
            for camera, kind in wanted
        ]

    def _find_images(self) -> None:
        """One name cannot be subscribed to with two types, so wait to see which is published."""
        if not self._session.config.color or COLOR_CUE in self._settings.vector_cues:
            return
        for camera in list(self._without_image):
            topic = topics.topic_of(camera, topics.IMAGE_TOPIC)
            kinds = {publisher.topic_type for publisher in self.get_publishers_info_by_topic(topic)}
            if kind := next((kind for kind in topics.IMAGE_KINDS if kind in kinds), None):
                self._inbox.add(topic, kind, camera, self._on_image, COLOR_CUE, is_image=True)
                self._without_image.remove(camera)

    def _on_detections(self, source: Input, stamp: int, data: bytes) -> None:
        self._session.on_detections(source, stamp, data)

    def _on_cue(self, source: Input, stamp: int, data: bytes) -> None:
        self._session.on_cue(source, stamp, data)

    def _on_image(self, source: Input, stamp: int, data: bytes) -> None:
        self._session.on_image(source, stamp, data)

    def _on_camera_info(self, source: Input, _: int, data: bytes) -> None:
        if not self._calibration.learn(source.camera, lens_of(decode(data, CAMERA_INFO))):
            return
        if not self._session.has_tracks:
            self._restart(self._session.config)
        elif self._calibration.rig is not None:
            self.get_logger().warning(f"{source.health.topic}: the camera joins the rig, so the tracker is reset")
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
                warm_up(config, rig=self._calibration.rig_to_warm_up())
                self._restart(config)
                self.get_logger().info(f"{', '.join(changed)} changed, so the tracker is reset")
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _draw(self) -> None:
        self._outputs.markers.draw(self._session.tracker)

    def _look_around(self) -> None:
        self._find_images()
        watched = self._detectors
        if self._calibration.cameras == [None]:  # of `detections` and `detections_3d`, one is used
            watched = [max(watched, key=lambda source: (source.health.received > 0) * source.health.last_heard)]
        for source in watched:
            source.health.check_silence(self._settings.silence_timeout)
        if all(source.health.silent for source in watched):
            self._session.flush()
        inputs = (source for source in self._inbox.inputs if source.health.received or source.cue or source in watched)
        report = DiagnosticArray(status=[source.health.status(self.get_name()) for source in inputs])
        report.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(report)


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
