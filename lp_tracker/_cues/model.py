"""The state of the cue stage."""

from collections.abc import Mapping

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, drop_first, reverse_rows
from lp_tracker._base.capacity import Capacity, sized
from lp_tracker._base.struct import Struct
from lp_tracker._cues.table import CueTable
from lp_tracker._data.readings import Cue
from lp_tracker._settings.tuned.rows import Tuning


class Cues(Struct):
    """Three summaries for each node. Along a track, earlier readings fade by the cue memory."""

    table: CueTable
    tuning: Tuning
    width: int  # of a summary; 0 while there is no cue
    readings: FloatArray  # its own
    prefixes: FloatArray  # of its track up to it
    suffixes: FloatArray  # of its track from it on
    keeps_suffixes: bool  # whether they are up to date, as offline, or summed on demand

    def __init__(self, table: CueTable, tuning: Tuning, nodes: Capacity) -> None:
        self.table, self.tuning, self.width = table, tuning, table.width
        self.readings = self.prefixes = self.suffixes = sized(np.float32, nodes, table.columns)

    def admit(self, cues: Mapping[str, Cue]) -> None:
        """Make room for cues that have not been read before."""
        self.table.admit(cues)
        self.width = self.table.width

    def read(self, nodes: slice, rows: IntArray, cues: Mapping[str, Cue], summaries: FloatArray | None) -> None:
        """Give nodes the readings of their `rows`, as `NodeBatch` has them. `cues` must have been admitted."""
        if summaries is None:
            self.table.encode(cues, rows, self.readings[nodes])
        else:
            self.readings[nodes] = summaries[rows]

    def clear(self, nodes: slice) -> None:
        self.readings[nodes] = 0

    def forget(self, nodes: int, used: int) -> None:
        drop_first(self.readings, nodes, used)
        drop_first(self.prefixes, nodes, used)

    def reverse(self, used: int) -> None:
        reverse_rows(self.readings[:used])

    def keep_suffixes(self) -> None:
        """From the next `resummarise` on."""
        self.keeps_suffixes = True
