"""Header stamps as the tracker's time."""

from lp_tracker._formats.bags.codec import NANOSECONDS


class StampClock:
    """Seconds from stamps. A zero stamp is timed by its arrival, counted on from the last real stamp."""

    def __init__(self) -> None:
        self._offset: int | None = None

    def seconds(self, stamp: int, arrival: int) -> float:
        if stamp or self._offset is None:
            self._offset = stamp - arrival
        return (arrival + self._offset) / NANOSECONDS
