"""Local search over a whole recording. After the first sweep, only what lies near a change is tried again."""

from lp_tracker._association.gains import cut_score
from lp_tracker._association.gating import find_candidates, update_track_ends
from lp_tracker._association.graph import TrackGraph
from lp_tracker._association.moves.node_move import move_node
from lp_tracker._association.moves.tail_swap import make_swaps, propose_split, propose_swaps
from lp_tracker._association.search import Search
from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.chains import NONE, candidate
from lp_tracker._settings.tuned.association import CANDIDATES, DESCENT_ROUNDS, MOVE_BLOCK
from lp_tracker._settings.tuned.timing import TIME_SLACK


def descend_links(graph: TrackGraph) -> None:
    """Alternate node moves and tail swaps, until neither changes anything."""
    graph.chains.clear_candidates()
    graph.search.touched[:] = graph.search.sweep
    for _ in range(DESCENT_ROUNDS):
        moves, swaps = move_nodes(graph), swap_tails(graph)
        if swaps and graph.cues.width:
            graph.refresh()
        if not moves + swaps:
            break


@kernel
def move_nodes(graph: TrackGraph) -> int:
    """Try the nodes that the last sweep looked at, with the candidates that it found, and count the moves."""
    moves = 0
    for node in range(graph.chains.node_count):
        if graph.search.touched[node] >= graph.search.sweep - 1:
            moves += move_node(graph, node)
    return moves


@kernel
def swap_tails(graph: TrackGraph) -> int:
    """One sweep through time, in blocks whose moves compete with each other. Returns the count of moves."""
    chains, search = graph.chains, graph.search
    fresh, swaps, first, block_end = search.sweep, 0, 0, chains.frames[0].time + MOVE_BLOCK
    search.sweep, search.end_count = fresh + 1, 0
    for index in range(chains.frame_count):
        frame = chains.frames[index]
        if frame.last > frame.first:
            update_track_ends(graph, frame.time, first, frame.first)
            first = frame.first
            if _is_touched(search, frame, fresh):
                _propose_in_frame(graph, frame, fresh)
        is_full = 2 * search.proposal_count > len(search.proposals)
        if frame.time > block_end - TIME_SLACK or is_full or index == chains.frame_count - 1:
            swaps += make_swaps(graph)
            block_end = frame.time + MOVE_BLOCK
    return swaps


@inner
def _is_touched(search: Search, frame: Record, fresh: int) -> bool:
    touched = False
    for node in range(frame.first, frame.last):
        touched |= search.touched[node] >= fresh
    for index in range(search.end_count):
        touched |= search.touched[search.track_ends[index]] >= fresh
    return touched


@inner
def _propose_in_frame(graph: TrackGraph, frame: Record, fresh: int) -> None:
    find_candidates(graph, frame, 0.0, 0.0)
    for node in range(frame.first, frame.last):
        touched = graph.search.touched[node] >= fresh
        for rank in range(CANDIDATES):
            predecessor = candidate(graph.chains.links[node], rank)
            touched |= predecessor != NONE and graph.search.touched[predecessor] >= fresh
        if touched:
            cut = cut_score(graph, node)
            reach = graph.tuning.candidate_margin - min(cut, 0.0)  # where the cues object, weaker candidates may do
            propose_swaps(graph, node, reach)
            propose_split(graph, node, cut)
