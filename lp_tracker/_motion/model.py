"""The state of the motion stage."""

import functools
import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, Records, drop_first, record_type
from lp_tracker._base.capacity import sized
from lp_tracker._base.struct import Struct
from lp_tracker._data.chains import POSITION_AXES, Chains
from lp_tracker._data.groups import GROUPS, Groups
from lp_tracker._geometry.base import Geometry
from lp_tracker._settings.config import Config, sets_max_gap
from lp_tracker._settings.tuned.motion import GROUP_PRIOR, LEAST_SAMPLES, MAX_REST
from lp_tracker._settings.tuned.rows import Tuning

_RELEASED_AT_ONCE = 10_000  # states
_GROUP = record_type(samples="f4", speed=("f4", POSITION_AXES), log_agility="f4", log_size_agility="f4")


@functools.cache
def state_type(axes: int) -> np.dtype:
    """A track's filter after it has been updated with a node. The axes are independent of each other."""
    return record_type(
        time="f8",
        mean=("f8", axes),
        unit="f8",  # of length
        variance=("f4", axes),  # of a position, in units²
        velocity=("f4", POSITION_AXES),  # units a second
        covariance=("f4", POSITION_AXES),  # of a position and its velocity
        velocity_variance=("f4", POSITION_AXES),
        hits="i4",  # detections so far, up to MATURE_HITS
        process_scale="f4",
        frame="i4",  # in whose picture the mean lies
        sparsity="f4",  # of its last node
        agility="f4",  # multiplies the process variance of the position
        size_agility="f4",  # and that of the other axes
        innovation=("f4", axes),  # the last normalised one, with its sign
        growth=("f4", (max(axes - POSITION_AXES, 1),)),  # of the other axes, a second
        rest_time="f4",  # seconds for which it has been seen near one place
        displacement=("f4", POSITION_AXES),  # units from that place
    )


class Motion(Struct):
    """Arrays of floats have one entry for each axis."""

    geometry: Geometry
    tuning: Tuning
    chains: Chains
    groups: Records  # by group of like targets: how its tracks have moved
    max_gap: float  # seconds across which motion may link nodes
    max_rest: float  # the same for a target at rest
    states: Records  # one for each node

    interval: float  # the usual time between frames that have nodes; 0 until two were seen
    last_time: float  # of the last such frame
    jitter: FloatArray  # mean absolute second difference of a track's measurements, from frame to frame
    manoeuvre: FloatArray  # the same across the probe span
    speed: FloatArray
    jitter_samples: float
    manoeuvre_samples: float

    measurement_variance: FloatArray  # R
    process_variance: FloatArray  # q, a second: of the velocity for positions, and of the value for other axes
    birth_variance: FloatArray  # of a new track's velocity

    def __init__(self, geometry: Geometry, tuning: Tuning, chains: Chains, config: Config) -> None:
        self.geometry, self.tuning, self.chains, self.groups = geometry, tuning, chains, np.zeros(GROUPS, _GROUP)
        self.max_gap, self.max_rest = config.max_gap, config.max_gap if sets_max_gap(config) else MAX_REST
        self.states = sized(state_type(len(geometry.axes)), chains.node_capacity)
        self.jitter, self.manoeuvre, self.speed = np.array([axis[1:] for axis in geometry.axes]).T.copy()
        self.jitter_samples = self.manoeuvre_samples = LEAST_SAMPLES
        self.measurement_variance, self.process_variance, self.birth_variance = np.zeros((3, len(geometry.axes)))
        self.last_time = -math.inf

    def new_states(self, count: int) -> Records:
        return np.zeros(count, state_type(len(self.geometry.axes)))

    def release(self, nodes: int) -> None:
        """Give the memory of the states from `nodes` on back, once that is worth it. No view of them may be left."""
        if len(self.states) - nodes > _RELEASED_AT_ONCE:
            self.states.resize(nodes, refcheck=False)
            self._point_at("states", self.states)  # it may have moved

    def restore(self) -> None:
        """Room for the states that were released."""
        if len(self.states) < self.chains.node_capacity.size:
            self.grow(self.chains.node_capacity, self.chains.node_capacity.size)

    def forget(self, frames: int, nodes: int, used: int) -> None:
        drop_first(self.states, nodes, used)
        self.states["frame"][: used - nodes] -= frames

    def fitted(self, groups: Groups) -> dict[str, float]:
        fitted = {"frame interval (s)": self.interval}
        for index, axis in enumerate(self.geometry.axes):
            if not axis.jitter:
                continue
            fitted[f"{axis.name} measurement noise"] = math.sqrt(self.measurement_variance[index])
            fitted[f"{axis.name} process noise"] = math.sqrt(self.process_variance[index])
            if index < POSITION_AXES:
                fitted[f"{axis.name} speed"] = float(self.speed[index])
        for index in np.flatnonzero(self.groups["samples"] > GROUP_PRIOR).tolist():
            group, name = self.groups[index], groups.name_of(index)
            fitted[f"speed ({name})"] = math.hypot(*group["speed"])
            fitted[f"process noise factor ({name})"] = math.exp(group["log_agility"] / 2)
        return fitted
