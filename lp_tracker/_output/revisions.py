"""Online, the ids that users have heard, and how later steps revise them."""

import numpy as np

from lp_tracker._base.arrays import IntArray, Records, drop_first
from lp_tracker._base.capacity import next_row, sized
from lp_tracker._base.jit import inner
from lp_tracker._base.struct import Struct
from lp_tracker._data.results import Revision
from lp_tracker._identity.registry import REVISION, Registry


class Published(Struct):
    registry: Registry
    ids: IntArray  # by node: the id that users last heard, or 0
    revisions: Records
    revision_count: int

    def __init__(self, registry: Registry) -> None:
        nodes = registry.graph.chains.node_capacity
        self.registry, self.ids, self.revisions = registry, sized(np.int64, nodes), sized(REVISION, nodes)

    def last_revisions(self) -> list[Revision]:
        given_time, revisions = self.registry.graph.chains.given_time, self.revisions[: self.revision_count].tolist()
        return [
            Revision(old_id, new_id, given_time(start), given_time(end)) for old_id, new_id, start, end in revisions
        ]

    def forget(self, nodes: int, used: int) -> None:
        drop_first(self.ids, nodes, used)


@inner
def publish(published: Published) -> None:
    """Mark the newest frame as published, and note what the last update has revised in earlier ones."""
    registry, chains = published.registry, published.registry.graph.chains
    heard, first_new = published.ids, chains.frames[chains.frame_count - 1].first
    published.revision_count = 0
    for index in range(registry.merge_count):
        merge = registry.merges[index]
        _note_revision(published, merge.old_id, merge.new_id, merge.start, merge.end)
        for node in range(first_new):
            heard[node] = merge.new_id if heard[node] == merge.old_id else heard[node]
    for node in range(registry.first_changed, first_new):
        if heard[node] != 0 and heard[node] != registry.ids[node]:
            time = chains.links[node].time
            _note_revision(published, heard[node], registry.ids[node] if registry.ids[node] else -1, time, time)
            heard[node] = registry.ids[node]
    for node in range(first_new, chains.node_count):
        heard[node] = registry.ids[node]


@inner
def _note_revision(published: Published, old_id: int, new_id: int, start: float, end: float) -> None:
    for index in range(published.revision_count):
        revision = published.revisions[index]
        if revision.old_id == old_id and revision.new_id == new_id:
            revision.start, revision.end = min(revision.start, start), max(revision.end, end)
            return
    revision = next_row(published.revisions, published.revision_count)
    revision.old_id, revision.new_id, revision.start, revision.end = old_id, new_id, start, end
    published.revision_count += 1
