"""The online tracker's ids and frames, from the chains of a forward pass."""

import numpy as np

from lp_tracker._auto.forward import ForwardPass, resized
from lp_tracker._base.arrays import IntArray
from lp_tracker._data.results import Identity
from lp_tracker._graphs.pools import CLASS
from lp_tracker._output.book import IDENTITY, LEDGER, REVISION, Book
from lp_tracker._output.naming import follow_chains, publish
from lp_tracker._output.recognition import pool_identities, recognise
from lp_tracker._settings.config import Config

RECENT_POOLS = 2


class Publisher:
    """Call `publish` after every step of `forward`, and let it do the forgetting."""

    def __init__(self, forward: ForwardPass, config: Config, window: float) -> None:
        """Links may change for `window` seconds."""
        self._forward, self._lag = forward, config.lag
        self._insists = bool(config.roster or config.max_identities)
        self._recognises, self._by_cues = self._insists, config.preset == "auto"
        summaries = forward.columns.roster_pools()
        identities = np.zeros(len(summaries), IDENTITY)
        identities["used"] = identities["listed"] = True
        identities["id"], identities["first"], identities["last"] = 1 + np.arange(len(summaries)), np.inf, -np.inf
        recent = np.zeros((RECENT_POOLS, summaries.shape[1]), np.float32)
        self.book = Book(np.zeros(1, LEDGER), identities, summaries, recent, np.zeros(0, REVISION))
        ledger = self.book.ledger[0]
        ledger.window, ledger.max_summaries, ledger.max_identities = window, config.max_summaries, config.max_identities
        ledger.issued = ledger.slot_count = len(summaries)
        ledger.began = np.inf

    def publish(self, new_nodes: int) -> list[tuple[int, int, float, float]]:
        """Bring every node's id up to date, and return the revisions, as `Revision` has them, in the graph's time."""
        graph = self._forward.graph
        self._reserve(new_nodes)
        follow_chains(graph, self.book)
        if self._recognises:
            recognise(graph, self.book)
        count = publish(graph, self.book)
        return self.book.revisions[:count].tolist() if count else []

    def recheck(self, nodes: slice | IntArray) -> None:
        """Note that these nodes have got new readings."""
        slots = self._forward.graph.nodes["slot"][nodes]
        self.book.identities["unchecked"][slots[slots >= 0]] = True

    def forget(self, now: float, at_least: float = 0.0) -> int:
        """Drop what no later step can need, keeping `at_least` seconds, and return how many nodes went."""
        ledger = self.book.ledger[0]
        _, nodes = self._forward.forget(now - max(ledger.horizon + self._lag, at_least) - 1)
        ledger.summed = max(ledger.summed - nodes, 0)
        self.book.identities["node"] -= nodes
        cues = self._forward.graph.cues
        self._reserve(0)
        self._forward.columns.forget_unused(cues.readings, cues.heads, self.book.summaries)
        return nodes

    def identities(self) -> dict[int, Identity]:
        """Who the present and the remembered ids are."""
        self._reserve(0)
        identities, pools = self.book.identities, self.book.summaries.copy()
        if pools.size:
            pool_identities(self._forward.graph, self.book, pools)
        known = identities["used"] & (identities["id"] > 0)
        return self._forward.columns.identities(identities["id"][known], pools[known], self._forward.model.sharpness)

    def _reserve(self, new_nodes: int) -> None:
        book, columns = self.book, self._forward.columns
        slots, nodes = int(book.ledger["slot_count"][0]) + new_nodes, len(self._forward.graph.nodes)
        if slots <= len(book.identities) and columns.width == book.recent.shape[1] and nodes <= len(book.revisions):
            return
        slots = max(2 * slots, len(book.identities))
        self.book = book._replace(
            identities=resized(book.identities, slots),
            summaries=resized(book.summaries, slots, columns.width),
            recent=resized(book.recent, RECENT_POOLS, columns.width),
            revisions=np.zeros(nodes, REVISION),
        )
        self._recognises = self._insists or (self._by_cues and bool((columns.specs["kind"] != CLASS).any()))
