"""Plays a bag into the tracker's node and records its answers. With no bag, it plays a simulated match.

Unlike `ros2 bag play`, it waits until the tracker has compiled, and never runs ahead of it, so no frame is lost.
"""

import contextlib
import functools
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from rclpy.node import Node
from std_srvs.srv import Trigger

from lp_tracker._demo.match import simulate_match
from lp_tracker._formats.bags import topics
from lp_tracker._formats.bags.codec import DETECTIONS_3D, NANOSECONDS
from lp_tracker._formats.bags.storage import Bag, BagWriter, Record, check_is_new, new_bag
from lp_tracker._formats.bags.writing import write_bag
from lp_tracker._settings.declare import Setting
from lp_tracker_ros._launching import replayed_topics
from lp_tracker_ros._parameters import declare
from lp_tracker_ros._running import Process, run
from lp_tracker_ros._transform_player import TransformPlayer
from lp_tracker_ros._wire import advertise, subscribe, take_waiting

__all__ = ["main"]

NAME = "lp_tracker_replay"
REPLAY_SETTINGS = {
    "bag": Setting("", "The bag to play; with none, a simulated match with the categorical cue `number`."),
    "topic": Setting("", "The bag's detection topic, where it has several."),
    "output": Setting("", "The new bag in which to record the detections and tracks."),
    "rate": Setting(1.0, "Times real time; 0 is as fast as the tracker answers.", high=1000),
    "loop": Setting(False, "Play until stopped."),
    "tracker": Setting("lp_tracker", "The name of the tracker's node."),
    "fixed_frame": Setting("", "The tracker's own; if it is set, every topic of 3D detections is played."),
}
DEMO_CUE_DELAY = 0.1  # seconds
MATCHING_TIME = 1.5  # seconds for both sides to match all topics, and for the tracker to notice images
ANSWER_TIMEOUT = 10.0  # seconds
LAST_ANSWERS_TIME = 0.5  # seconds
TRANSFORM_LEAD = NANOSECONDS  # of the bag, by which transforms may be played ahead of detections that get no answer
LEAD_STEP, LEAD_PAUSE = NANOSECONDS // 50, 0.002  # that much more of the bag, after each pause of these seconds


class ReplayNode(Node):
    def __init__(self, scratch: Path) -> None:
        super().__init__(NAME, automatically_declare_parameters_from_overrides=True)
        self.settings = declare(self, REPLAY_SETTINGS)
        self._output = Path(self.settings["output"]).expanduser() if self.settings["output"] else None
        if self._output is not None:
            check_is_new(self._output)
        path = Path(self.settings["bag"] or scratch / "match").expanduser()
        if not self.settings["bag"]:
            write_bag(simulate_match().detections, path, cue_delay=DEMO_CUE_DELAY)
        self._bag = Bag(path)
        layout = topics.find_layout(self._bag, self.settings["topic"] or None, self.settings["fixed_frame"])
        kind_of = {source.detections: self._bag.kinds[source.detections] for source in layout.sources.values()}
        spatial = [topic for topic, kind in kind_of.items() if kind == DETECTIONS_3D]
        self._transforms = TransformPlayer(self, self._bag, spatial)
        self._names = replayed_topics(layout, self._bag)
        self._players = {
            topic: advertise(self, name, self._bag.kinds[topic], is_image=topics.last_token(name) == topics.IMAGE_TOPIC)
            for topic, name in self._names.items()
        }
        self._answer_of = {
            source.detections: topics.topic_of(
                None if spatial else camera, topics.OUTPUT_OF_KIND[kind_of[source.detections]]
            )
            for camera, source in layout.sources.items()
        }
        answers = {name: self._bag.kinds[topic] for topic, name in self._answer_of.items()}
        if layout.rig is not None:
            answers[topics.OUTPUT_OF_KIND[DETECTIONS_3D]] = DETECTIONS_3D
        answers.update({name + topics.SETTLED: kind for name, kind in answers.items()})
        self._listeners = {
            name: subscribe(self, name, kind, functools.partial(self._on_answer, name), reliable=True)
            for name, kind in answers.items()
        }
        self._recorded = {**answers, **{self._names[topic]: self._bag.kinds[topic] for topic in self._answer_of}}
        self._reset = self.create_client(Trigger, f"{self.settings['tracker']}/reset")
        self._recorder: BagWriter | None = None
        self._awaited: str | None = None
        self._bag_time = self._answers = 0

    def replay(self, process: Process, spin_once: Callable[..., None]) -> None:
        def wait(done: Callable[[], bool], seconds: float) -> bool:
            end = time.monotonic() + seconds
            while not done() and not process.stopping and (left := end - time.monotonic()) > 0:
                spin_once(left)
            return done() or process.stopping

        self.get_logger().info("waiting for the tracker")
        wait(self._tracker_listens, float("inf"))
        wait(_never, MATCHING_TIME)
        if process.stopping:
            return
        with self._recording():
            while not process.stopping:
                self._play_once(process, wait)
                reset = self._reset.call_async(Trigger.Request())  # which also publishes the unsettled frames
                wait(reset.done, ANSWER_TIMEOUT)
                self._hear_out(wait)
                if not self.settings["loop"]:
                    break
        self.get_logger().info(f"done; recorded {self._output or 'nothing'}")

    def _tracker_listens(self) -> bool:
        return self._reset.service_is_ready() and all(
            self._players[topic].get_subscription_count() and self.count_publishers(self.resolve_topic_name(answer))
            for topic, answer in self._answer_of.items()
        )

    def _play_once(self, process: Process, wait: Callable[[Callable[[], bool], float], bool]) -> None:
        start, first, rate = time.monotonic(), None, self.settings["rate"]
        self._transforms.rewind()
        for topic, arrival, data in self._bag.records(self._players):
            first = arrival if first is None else first
            if rate:
                wait(_never, start + (arrival - first) / NANOSECONDS / rate - time.monotonic())
            if process.stopping:
                return
            self._bag_time = max(arrival, self._bag_time)
            self._transforms.play_until(arrival)
            self._players[topic].publish(data)
            if topic in self._answer_of:
                self._record(self._names[topic], data)
                self._awaited = self._answer_of[topic]
                self._await_answer(arrival, wait)

    def _await_answer(self, arrival: int, wait: Callable[[Callable[[], bool], float], bool]) -> None:
        """The tracker may be waiting for a transform that was recorded later."""
        ahead = arrival
        while self._transforms.is_due(arrival + TRANSFORM_LEAD) and not wait(self._is_answered, LEAD_PAUSE):
            ahead += LEAD_STEP
            self._transforms.play_until(ahead)
        if not wait(self._is_answered, ANSWER_TIMEOUT):
            self.get_logger().warning(f"{self._awaited}: no answer within {ANSWER_TIMEOUT:g} s")

    def _is_answered(self) -> bool:
        return self._awaited is None

    def _hear_out(self, wait: Callable[[Callable[[], bool], float], bool]) -> None:
        heard = None
        while heard != self._answers:
            heard = self._answers
            wait(_never, LAST_ANSWERS_TIME)

    def _on_answer(self, woken: str, first: bytes) -> None:
        """Takes all that waits, since a turn of the executor costs more than a frame."""
        for name, listener in self._listeners.items():
            for data in [first] * (name == woken) + take_waiting(listener):
                self._answers += 1
                self._record(name, data)
                if name == self._awaited:
                    self._awaited = None

    def _record(self, name: str, data: bytes) -> None:
        if self._recorder is not None:
            self._bag_time += 1  # bags are sorted by this, and must keep the order
            self._recorder.write(Record(f"/{name}", self._bag_time, data))

    @contextlib.contextmanager
    def _recording(self) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            if self._output is not None:
                kinds = {f"/{name}": kind for name, kind in self._recorded.items()}
                self._recorder = stack.enter_context(new_bag(self._output, kinds))
            yield
            self._recorder = None


def _never() -> bool:
    return False


def _replay(process: Process) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        node = ReplayNode(Path(scratch))
        with process.spinning(node) as spin_once:
            node.replay(process, spin_once)


def main(args: Sequence[str] | None = None) -> int:
    return run(NAME, _replay, args)


if __name__ == "__main__":
    sys.exit(main())
