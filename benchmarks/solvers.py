"""The paper's solvers on a simulated match: joint against node-wise, two threads against one, and cue edges.

Run as `python benchmarks/solvers.py`, on an otherwise idle machine.
"""

import functools
import time
from collections.abc import Callable, Iterator

import numpy as np
from common import least_seconds, print_machine, print_table

import lp_tracker as lp
from lp_tracker._demo.match import simulate_match
from lp_tracker._paper.graphs.exclusion import exclusion_matrix
from lp_tracker._paper.offline import Graphs
from lp_tracker._paper.solve.descent import descend
from lp_tracker._paper.solve.joint import annealed_start, solve_jointly
from lp_tracker._paper.solve.nodewise import REPULSION
from lp_tracker._paper.solve.stored import StoredGraph

CONFIG = lp.Config(preset="paper")
JOINT_SECONDS, LONG_SECONDS = (2, 4, 8, 16), (24, 240)  # of the match
REPEATS = 3
EMBEDDING_WIDTH, EMBEDDING_NOISE, EMBEDDED_SHARE = 32, 0.3, 0.3


def timed(work: Callable, *arguments: object) -> tuple:
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def nodewise(graphs: Graphs, threads: int = 1) -> np.ndarray:
    problem = StoredGraph(graphs.attraction, graphs.exclusion, threads=threads)
    descend(problem, moves=False, rounds=CONFIG.max_sweeps)
    return problem.labels.names[:, 0]


def joint(graphs: Graphs) -> np.ndarray:
    start = annealed_start(graphs.attraction, graphs.exclusion)
    return solve_jointly(graphs.attraction, graphs.exclusion, start).argmax(axis=1)


def excess_energy(graphs: Graphs, labels: np.ndarray) -> float:
    """Above the bound at which no attraction is cut and no exclusion broken."""
    weights = (graphs.attraction - REPULSION * exclusion_matrix(graphs.exclusion)).tocoo()
    unmet = (labels[weights.row] == labels[weights.col]) != (weights.data > 0)
    return float(np.abs(weights.data[unmet]).sum() / 2)


def match(seconds: float, with_cues: bool = False) -> lp.Detections:
    """With cues: the match's jersey numbers, and a noisy embedding of some detections."""
    simulated, rng = simulate_match(seconds=seconds), np.random.default_rng(0)
    looks = rng.normal(size=(simulated.players.max() + 2, EMBEDDING_WIDTH))[simulated.players]
    looks += rng.normal(0, EMBEDDING_NOISE, looks.shape)
    looks[rng.random(len(looks)) > EMBEDDED_SHARE] = np.nan
    detections = simulated.detections
    detections.cues = {**detections.cues, "looks": looks.astype(np.float32)} if with_cues else {}
    return detections


def solver_rows() -> Iterator[list[object]]:
    for seconds in JOINT_SECONDS:
        graphs = Graphs(match(seconds), CONFIG)
        (jointly, slow), (singly, fast) = timed(joint, graphs), timed(nodewise, graphs)
        energies = (f"{excess_energy(graphs, labels):.0f}" for labels in (jointly, singly))
        yield [graphs.count, f"{slow:.2f}", f"{fast:.3f}", f"{slow / fast:.0f}", *energies]


def thread_row() -> list[object]:
    graphs = Graphs(match(LONG_SECONDS[-1]), CONFIG)
    runs = {str(threads): functools.partial(nodewise, graphs, threads) for threads in (1, 2)}
    one, two = least_seconds(runs, REPEATS, time.perf_counter).values()
    return [graphs.count, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", np.array_equal(runs["1"](), runs["2"]())]


def cue_rows() -> list[list[object]]:
    sizes = []
    for seconds in LONG_SECONDS:
        graphs, building = timed(Graphs, match(seconds, with_cues=True), CONFIG)
        sizes.append(np.array([graphs.count, graphs.attraction.nnz // 2, building, timed(nodewise, graphs)[1]]))
    rows = zip([*(f"{seconds} s" for seconds in LONG_SECONDS), "growth"], [*sizes, sizes[1] / sizes[0]], strict=True)
    return [[name, *(f"{number:.2f}".removesuffix(".00") for number in numbers)] for name, numbers in rows]


if __name__ == "__main__":
    print_machine()
    warm = Graphs(match(1, with_cues=True), CONFIG)
    joint(warm)
    nodewise(warm)
    print_table(["nodes", "joint (s)", "node-wise (s)", "ratio", "excess energy, joint", "node-wise"], solver_rows())
    print_table(["nodes", "one thread (s)", "two threads (s)", "speed-up", "same labels"], [thread_row()])
    print_table(["with cues", "nodes", "edges", "graphs (s)", "solving (s)"], cue_rows())
