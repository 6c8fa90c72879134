"""What the benchmarks of identities share: which rows are right, and figures beside their bounds."""

import argparse
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from common import print_machine, print_table
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

NOBODY = -1


class Check(NamedTuple):
    name: str
    figure: float
    bound: float
    is_floor: bool = False

    def holds(self) -> bool:
        return self.figure >= self.bound if self.is_floor else self.figure <= self.bound

    def cells(self) -> list[str]:
        bound = f"at {'least' if self.is_floor else 'most'} {self.bound:g}"
        return [self.name, f"{self.figure:.2f}", bound, "yes" if self.holds() else "**no**"]


Part = Callable[[argparse.Namespace], Iterable[Check]]


def run_parts(parser: argparse.ArgumentParser, parts: Mapping[str, Part]) -> int:
    """Run the parts that the command line names, and give the exit status."""
    parser.add_argument("parts", nargs="*", help=f"only these, of {', '.join(parts)}")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(parts)}")
    print_machine()
    missed = False
    for name in options.parts or parts:
        print(f"### {name}\n", flush=True)
        if checks := list(parts[name](options)):
            print_table(["figure", "measured", "bound", "holds"], map(Check.cells, checks))
            missed |= not all(map(Check.holds, checks))
    return int(missed)


def right_rows(people: np.ndarray, ids: np.ndarray) -> np.ndarray:
    """Under the best one-to-one match of ids to people. A row that shows nobody is right if it has no id."""
    right = (people == NOBODY) & (ids < 0)
    paired = (people != NOBODY) & (ids > 0)
    if paired.any():
        person, label = (np.unique(side[paired], return_inverse=True)[1] for side in (people, ids))
        gains = sparse.coo_matrix((np.ones(len(person)), (person, label))).tocsr()  # sparse, for 20,000 cars
        gains.data += 1  # each person gains 1 even with no id, because the solver must match them all
        choices = sparse.hstack([gains, sparse.identity(gains.shape[0])], format="csr")
        right[paired] = min_weight_full_bipartite_matching(choices, maximize=True)[1][person] == label
    return right
