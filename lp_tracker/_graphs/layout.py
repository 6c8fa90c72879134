"""The arrays of the `auto` graphs.

A place has four axes: x and y (a box's centre and bottom, or a ground point), log width and log height. The
positions x and y have velocities, and their variances are in squared target heights, so no unit of length matters.
"""

from typing import NamedTuple

from lp_tracker._base.arrays import FloatArray, IntArray, Records, record_type
from lp_tracker._graphs.priors import Priors

X, Y, WIDTH, HEIGHT = range(4)
AXES, POSITION_AXES = 4, 2
SCORE_BINS = 512
UNDECIDED = -2  # in a node's `given_head`: the solver chooses

NODE = record_type(
    place=("f8", AXES),  # with the camera's motion taken out
    doubt=("f4", AXES),  # multiplies the fitted measurement variance
    score="f4",
    strength="f4",
    bonus="f4",  # what any link into this node gains
    overlap="f4",  # with its nearest neighbour
    agitation="f4",  # multiplies the fitted process variance
    absence="f4",  # what a link into it pays for each second of gap
    frame="i4",
    row="i4",  # in the input
    given_head="i8",
    sweep="i4",  # the last sweep of moves that changed anything near it
    slot="i8",  # online: its label's row among the identities, or NONE
    id="i4",  # 0 for none
    published="i4",  # online: the id that users last heard
    cameras="i8",  # in a rig: a bit for each camera that saw it
)

# A label's filter after it has taken a node.
STATE = record_type(
    time="f8",
    place=("f8", AXES),
    unit="f8",  # the target's height
    variance=("f4", AXES),
    velocity=("f4", POSITION_AXES),
    covariance=("f4", POSITION_AXES),
    velocity_variance=("f4", POSITION_AXES),
    count="i4",
    agitation="f4",
)

FRAME = record_type(time="f8", first="i8", last="i8", shift=("f8", POSITION_AXES))

MODEL = record_type(
    **dict.fromkeys(Priors._fields, "f8"),
    # From the configuration
    of_boxes="?",
    measured=("u1", AXES),
    learning="?",  # whether stepping fits the noise, the camera and the cues
    camera_motion="?",
    tails_pooled="?",  # whether `tails` is kept up to date, rather than summed on demand
    smooth="?",
    fill_gaps="?",
    max_gap="f8",
    window="f8",
    # Fitted to the input
    interval="f8",  # between frames; 0 until two were seen
    jitter=("f8", AXES),  # mean absolute second difference from frame to frame
    manoeuvre=("f8", AXES),  # the same across the probe span
    speed=("f8", AXES),
    jitter_samples="f8",
    manoeuvre_samples="f8",
    measurement_variance=("f8", AXES),
    process_variance=("f8", AXES),  # a second: of the velocity for positions, of the value for sizes
    birth_variance=("f8", POSITION_AXES),
    shake=("f8", POSITION_AXES),  # sums whose ratio to `shake_samples` is the variance of the camera's step
    shake_samples="f8",
    extent=("f8", 4),  # of all boxes so far
    extent_times=("f8", 4),  # when each side last moved
    haste="f8",  # times further than the usual speed, that a new label may reach
    usual_pull="f8",  # of a label of the last frame
    lowest_score="f8",
    highest_score="f8",
    steady="f8",  # share of weak detections that stood there a frame earlier too
    steady_samples="f8",
    typical_logit="f8",
    score_counts=("f8", SCORE_BINS),
    spare_counts=("f8", SCORE_BINS),
    # Progress
    node_count="i8",
    frame_count="i8",
    head_count="i8",
    sweep="i8",
    last_seen="f8",  # time of the last frame with nodes
    first_changed="i8",  # the earliest node that a move has relinked
)


class Cues(NamedTuple):
    """A pool is one row of floats, with a range of columns for each cue; see `pools`."""

    specs: Records
    readings: FloatArray  # each node's own
    heads: FloatArray  # of its chain up to it
    tails: FloatArray  # of its chain from it on


class ChainGraph(NamedTuple):
    """Nodes lie in order of time, then of x."""

    links: Records
    nodes: Records
    states: Records
    frames: Records
    model: Records  # one row
    heads: IntArray  # the nodes that the current frame may link back to
    scratch: Records  # states
    cues: Cues
