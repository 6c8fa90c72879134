"""The recent detections that the incremental method still holds."""

from collections.abc import Mapping

import numpy as np

from lp_tracker._base.arrays import Records
from lp_tracker._data.readings import Cue, Readings, has_reading
from lp_tracker._settings.tuned.paper import LABELS_PER_NODE

ROW = np.dtype(
    [
        ("time", np.float64),  # seconds
        ("frame", np.float64),  # frames since the start
        ("position", np.float64, 3),
        ("score", np.float64),
        ("kind", np.int64),  # its class
        ("node", np.int64),  # serial number; the rest of the fields are this node's, and equal along a tracklet
        ("names", np.int64, LABELS_PER_NODE),
        ("shares", np.float64, LABELS_PER_NODE),
        ("source_weight", np.float64),
        ("source_label", np.int64),
    ]
)


class Memory:
    """Rows in arrival order, with their cues."""

    def __init__(self) -> None:
        self.rows: Records = np.empty(0, ROW)
        self.cues: dict[str, Cue] = {}

    def append(self, rows: Records) -> None:
        """Add rows that have no readings yet."""
        self.rows = np.concatenate([self.rows, rows])
        self.cues = {name: _padded(cue, len(rows)) for name, cue in self.cues.items()}

    def forget(self, count: int) -> None:
        self.rows = self.rows[count:]
        self.cues = {name: cue[count:] for name, cue in self.cues.items()}

    def read(self, first: int, cues: Mapping[str, Cue]) -> list[str]:
        """Store the readings of the rows from `first` on, and name the cues that had any."""
        names = []
        for name, cue in cues.items():
            (read,) = np.nonzero(has_reading(cue))
            if not len(read):
                continue
            if name not in self.cues:
                self.cues[name] = _padded(cue[:0], len(self.rows))
            held = self.cues[name]
            if isinstance(held, Readings) and isinstance(cue, Readings):
                held.values[first + read], held.confidences[first + read] = cue.values[read], cue.confidences[read]
            elif isinstance(held, np.ndarray):
                held[first + read] = cue[read]
            names.append(name)
        return names


def _padded(cue: Cue, count: int) -> Cue:
    if not isinstance(cue, Readings):
        return np.concatenate([cue, np.full((count, cue.shape[1]), np.nan, np.float32)])
    padded = cue[:0]
    padded.values = np.concatenate([cue.values, np.full(count, None)])
    padded.confidences = np.concatenate([cue.confidences, np.ones(count)])
    return padded
