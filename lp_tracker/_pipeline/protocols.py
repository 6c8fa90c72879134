"""The seams at which the drivers take different parts."""

from collections.abc import Iterator, Mapping
from typing import Protocol, TypeVar

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._cues.table import CueTable
from lp_tracker._data.batch import NodeBatch
from lp_tracker._data.readings import Cue
from lp_tracker._data.results import Progress, Result, Tracks
from lp_tracker._geometry.base import Geometry
from lp_tracker._settings.tuned.rows import Tunings

Given = TypeVar("Given")  # what a Source makes one frame of nodes from
_Taken = TypeVar("_Taken", contravariant=True)


class Source(Protocol[_Taken]):
    """Turns what sensors give into nodes, frame by frame: one camera, or a rig."""

    geometry: Geometry
    tunings: Tunings

    def nodes(self, given: _Taken, graph: TrackGraph, ids: IntArray) -> NodeBatch:
        """The nodes of one frame. It may consult the tracks so far, and the id of each of their nodes."""

    def fitted(self, graph: TrackGraph) -> dict[str, float]: ...


class Recording(Protocol[Given]):
    """A Source's whole input. It is either linked in `passes` batches, or replayed."""

    @property
    def source(self) -> Source[Given]: ...

    frame_rate: float
    frame_count: int
    passes: int
    times: FloatArray  # by input row
    cues: Mapping[str, Cue]  # by input row, the classes and pins among them

    def nodes(self, graph: TrackGraph) -> NodeBatch:
        """All frames, for a graph that is still empty."""

    def refine(self, graph: TrackGraph, tracks: IntArray, is_last: bool) -> None:
        """Learn from a pass, in which each node got a track or −1."""

    def batch_rows(self) -> IntArray:
        """For each input row, the row of the last batch that stands for it, or −1."""

    def frames(self) -> Iterator[Given]:
        """For a replay. Each must be tracked before the next is asked for."""

    def result(self, tracks: Tracks) -> Result:
        """In terms of the input, from tracks whose rows count in the last batch, or through all replayed frames."""


class Associator(Protocol):
    """Chooses the links between nodes, which no other part does: `auto` or `paper`."""

    reidentifies: bool  # whether cues join its tracks across any gap, without a roster or a cap asking for that

    @property
    def window(self) -> float:
        """Online, the seconds in which it may still change links."""

    @property
    def memory(self) -> float:
        """Online, the seconds of nodes that it needs, beyond what motion can reach."""

    def new_graph(self, geometry: Geometry, tunings: Tunings, table: CueTable) -> TrackGraph: ...

    def solve(self, graph: TrackGraph, batch: NodeBatch, progress: Progress) -> IntArray:
        """Link a whole recording. Returns each node's track, numbered in order of their starts, or −1."""

    def explain(self, graph: TrackGraph, first: int, second: int) -> dict[str, float]:
        """After `solve`, each graph's share of the evidence that two nodes show one target. Either may be NONE."""

    def step(self, graph: TrackGraph, batch: NodeBatch, new: slice) -> None:
        """Link the `new` nodes of one more frame, and revise the window."""

    def read_late(self, graph: TrackGraph, frame: int, cues: Mapping[str, Cue]) -> None:
        """Take up readings that have been added to an earlier frame."""

    def forget(self, nodes: int) -> None:
        """The graph has dropped its first nodes."""

    def vetted(self, lag: float) -> BoolArray | None:
        """By node, whether it earns its id a place in frames that are `lag` seconds old. None if all do."""

    def fitted(self, graph: TrackGraph) -> dict[str, float]: ...
