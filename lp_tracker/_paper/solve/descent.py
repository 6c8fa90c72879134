"""The outer loop of the node-wise solver: node-wise updates alternate with moves of whole labels."""

from typing import Protocol


class Problem(Protocol):
    """A labelled graph. Neither call may raise its energy."""

    def update_nodes(self) -> int:
        """Give each node in turn its best label, and count the nodes that changed."""

    def move_labels(self) -> int:
        """Make the moves of whole labels that lower the energy, and count them."""


def descend(problem: Problem, moves: bool, rounds: int) -> int:
    """Alternate until neither changes anything, or `rounds` have passed. Returns the rounds taken."""
    for taken in range(1, rounds + 1):
        changes = problem.update_nodes()
        if moves:
            changes += problem.move_labels()
        if not changes:
            return taken
    return rounds
