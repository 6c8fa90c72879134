"""The stream: frames at rising times, each answered at once, in bounded memory."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Generic

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.jit import kernel
from lp_tracker._cues.table import CueTable
from lp_tracker._data.batch import NodeBatch
from lp_tracker._data.readings import Cue
from lp_tracker._data.results import Frame, Identity, Step, Tracks
from lp_tracker._identity.online import Window
from lp_tracker._identity.registry import Registry, follow_links, issue_ids
from lp_tracker._motion.modes import longest_gap
from lp_tracker._output.presence import Presence, choose_shown
from lp_tracker._output.revisions import Published, publish
from lp_tracker._output.trajectories import Trajectories
from lp_tracker._pipeline.protocols import Associator, Given, Source
from lp_tracker._pipeline.shared import fitted_of, propagates
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.timing import TIME_SLACK

_SPARE_SECONDS = 1.0  # kept beyond all that a step can reach
_FIRST_NODES, _FIRST_FRAMES = 16_384, 512  # room that is not used costs nothing, while growing takes many steps' time
_FIRST_IDENTITIES = 1024  # the same for the gallery, so that memory is flat while that fills


class Stream(Generic[Given]):
    def __init__(self, source: Source[Given], associator: Associator, config: Config) -> None:
        self._source, self._associator, self._config, self._lag = source, associator, config, config.lag
        self.graph = graph = associator.new_graph(source.geometry, source.tunings, CueTable(config))
        graph.chains.reserve(_FIRST_NODES, _FIRST_FRAMES)
        self._registry = Registry(graph, config)
        self._window = Window(self._registry, config)
        self._asks_for_labels = bool(config.roster or config.max_identities)
        self._published = Published(self._registry)
        self._trajectories = Trajectories(graph, config)
        self._predictions = Trajectories(graph, config if config.fill_gaps else config.replace(fill_gaps=True))
        self._frames: deque[tuple[float, int, Given]] = deque()  # one for each of the graph's: time, rows and input
        self._unsettled = 0

    @property
    def ids(self) -> IntArray:
        """Of each node; 0 for none."""
        return self._registry.ids

    def step(self, time: float, given: Given) -> Step:
        graph, registry, associator = self.graph, self._registry, self._associator
        batch = self._source.nodes(given, graph, registry.ids)
        row_count, usable = len(batch.scores), len(batch.order)
        settled = self._settle(time - self._lag - TIME_SLACK) if self._unsettled else []
        if not graph.chains.has_room(usable, 1):
            self._forget(time - graph.chains.origin, batch)
        new = graph.add(batch)
        self._frames.append((time, row_count, given))
        associator.step(graph, batch, new)
        follows_links = not (graph.cues.width or self._asks_for_labels)
        if not registry.identities.has_room(usable):
            self._reserve_identities(usable, follows_links)
        if not follows_links:
            self._window.update(
                time - graph.chains.origin, associator.window, propagates(associator, self._config, graph.cues.table)
            )
        shown, revised = _conclude(self._published, self._trajectories.presence, associator.window, follows_links)
        if shown < 0:
            shown = self._trajectories.presence.choose(registry.ids, len(self._frames) - 1, len(self._frames))
        ids, tracks = self._trajectories.of_chosen(registry.ids, shown, row_count)
        revisions = self._published.last_revisions() if revised else []
        if self._lag:
            self._unsettled += 1
            settled += self._settle(time - self._lag + TIME_SLACK)
        return Step(time, ids, tracks, None, None, settled, revisions, row_count - usable)

    def predict(self, time: float) -> Tracks:
        return self._predictions.ahead(self.ids, time) if self._frames else self.graph.geometry.no_tracks()

    def open_frames(self) -> Iterator[tuple[int, Given]]:
        """The index and the input of each frame that can still take cues, the newest first."""
        for age, (time, _, given) in enumerate(reversed(self._frames)):
            if time < self._frames[-1][0] - self._associator.window - TIME_SLACK:
                return
            yield len(self._frames) - 1 - age, given

    def read_late(self, frame: int, cues: Mapping[str, Cue], summaries: FloatArray | None = None) -> None:
        """Add readings to an open frame, as `NodeBatch` has them."""
        self.graph.read_late(frame, cues, summaries)
        if self.graph.cues.table.pin_column >= 0:
            self._window.has_late_pins = True
        self._associator.read_late(self.graph, frame, cues)

    def flush(self) -> list[Frame]:
        if self._frames and self._window.has_late_pins:
            self._window.catch_up(self._frames[-1][0] - self.graph.chains.origin, self._associator.window)
        return self._settle(math.inf)

    def identities(self) -> dict[int, Identity]:
        return self._window.identities(self._absent_since())

    def fitted(self) -> dict[str, float]:
        return fitted_of(self._source, self._associator, self.graph) | self._window.fitted()

    def _horizon(self) -> float:
        """Seconds after which no link can reach a node."""
        return self._associator.window + max(longest_gap(self.graph.motion), self.graph.longest_wait()) + 2 * TIME_SLACK

    def _absent_since(self) -> float:
        return (self._frames[-1][0] - self.graph.chains.origin if self._frames else 0.0) - self._horizon()

    def _reserve_identities(self, new: int, tidies: bool) -> None:
        identities = self._registry.identities
        if tidies:
            self._window.tidy(self._absent_since() - self._lag)
        else:
            identities.capacity.reserve(min(self._config.max_summaries, _FIRST_IDENTITIES))
        identities.reserve(new)

    def _forget(self, now: float, coming: NodeBatch) -> None:
        """Drop what no later step can need."""
        graph, registry, used = self.graph, self._registry, self.graph.chains.node_count
        needed = now - max(self._horizon() + self._lag, self._associator.memory)
        nodes = graph.forget(
            (min(needed, self._window.needed_since) if graph.cues.width or self._asks_for_labels else needed)
            - _SPARE_SECONDS
        )
        registry.forget(nodes, used)
        self._window.forget(nodes, used)
        self._published.forget(nodes, used)
        self._associator.forget(nodes)
        while len(self._frames) > graph.chains.frame_count:
            self._frames.popleft()
        held = graph.cues.readings, graph.cues.prefixes, *self._window.summaries(), coming.summaries
        graph.cues.table.forget_unused(*(summaries for summaries in held if summaries is not None))

    def _settle(self, until: float) -> list[Frame]:
        frames = []
        while self._unsettled and self._frames[-self._unsettled][0] <= until:
            frames.append(self._settled_frame(len(self._frames) - self._unsettled))
            self._unsettled -= 1
        return frames

    def _settled_frame(self, index: int) -> Frame:
        time, row_count, _ = self._frames[index]
        ids, tracks = self._trajectories.of_frame(self.ids, index, row_count)
        vetted = self._associator.vetted(self._lag)
        if vetted is None:
            return Frame(time, ids, tracks)
        passed = np.unique(self.ids[: len(vetted)][vetted])
        return Frame(time, np.where(np.isin(ids, passed), ids, -1), tracks[np.isin(tracks.ids, passed)])


@kernel
def _conclude(published: Published, presence: Presence, window: float, follows_links: bool) -> tuple[int, int]:
    """The stages after association, in one call from Python. Returns the counts of rows to show and of revisions."""
    registry, frames = published.registry, presence.graph.chains.frame_count
    if follows_links:
        follow_links(registry, window)
    issue_ids(registry, min(registry.first_changed, presence.graph.chains.frames[frames - 1].first))
    publish(published)
    return choose_shown(presence, registry.ids, frames - 1, frames), published.revision_count
