"""The state of the search for links."""

import numpy as np

from lp_tracker._base.arrays import IntArray, Records, record_type
from lp_tracker._base.capacity import sized
from lp_tracker._base.struct import Struct
from lp_tracker._motion.model import Motion
from lp_tracker._settings.tuned.association import JUMP_VOTERS

MAX_PROPOSALS = 2048  # moves that wait at one time; more are found again later
PROPOSAL = record_type(predecessor="i8", tail="i8", gain="f8")


class Search(Struct):
    track_ends: IntArray  # the nodes that the current frame may link back to
    end_count: int
    frames_stepped: int
    learning: bool  # whether a step fits the noise, the camera's motion and the cues
    deciding: bool  # whether moves are being made, and not just proposed
    usual_link_score: float  # of a track of the last frame
    proposals: Records
    proposal_count: int
    sweep: int  # offline, the sweeps of moves so far
    touched: IntArray  # by node: the last sweep that changed anything near it
    # Scratch states
    predicted: Records
    moved: Records
    present: Records
    voters: Records

    def __init__(self, motion: Motion) -> None:
        nodes = motion.chains.node_capacity
        self.track_ends, self.touched = sized(np.int64, nodes), sized(np.int8, nodes)
        self.proposals, self.learning = np.zeros(MAX_PROPOSALS, PROPOSAL), True
        self.predicted, self.moved, self.present = motion.new_states(3).reshape(3, 1)
        self.voters = motion.new_states(JUMP_VOTERS)

    def forget(self, frames: int, nodes: int) -> None:
        ends = self.track_ends[: self.end_count] - nodes
        ends = ends[ends >= 0]
        self.track_ends[: len(ends)], self.end_count = ends, len(ends)
        self.frames_stepped -= frames
