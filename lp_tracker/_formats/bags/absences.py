"""Sensors that the time steps go on without."""

from collections.abc import Hashable

from lp_tracker._formats.bags.placing import Scan
from lp_tracker._rig.sensor_steps import SensorStep
from lp_tracker._settings.tuned.sensors import SLOWEST_PACE


class Absences:
    def __init__(self) -> None:
        self._last: dict[Hashable, Scan] = {}

    def begun_by(self, step: SensorStep[Scan]) -> list[tuple[str, str]]:
        """The topic of each sensor that has just been away too long, and a warning."""
        self._last.update((scan.sensor, scan) for scan in step.nearest)
        gone = [scan for scan in self._last.values() if step.pacing.time - scan.time > SLOWEST_PACE]
        for scan in gone:
            del self._last[scan.sensor]
        return [(scan.topic, _warning(scan.frame)) for scan in gone]


def _warning(frame: str) -> str:
    return (
        f"the sensor {frame!r} sends nothing for over {SLOWEST_PACE:g} s while others do, so what it alone sees may "
        "get no id; send every frame, even an empty one, and use one clock"
    )
