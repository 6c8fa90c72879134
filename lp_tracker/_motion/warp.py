"""The camera's zoom and roll, which move the tracks' predictions. Its pan is taken out of the measurements instead.

With positions as complex numbers, one frame's step takes z to p + exp(c)·(z − p), for c = log zoom + i·roll and the
pivot p. Frames hold Σ c and Σ c·p, which cannot overflow however long a camera drives forward.
"""

import math

from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inlined, inner
from lp_tracker._data.chains import X, Y
from lp_tracker._motion.model import Motion


@inlined
def follow_camera(motion: Motion, state: Record, frame: int) -> None:
    """Carry a state from the picture of its own frame into that of another."""
    frames = motion.chains.frames
    if frames[frame].warp != frames[state.frame].warp:
        _warp(motion, state, frames[state.frame], frames[frame])
    state.frame = frame


@inner
def _warp(motion: Motion, state: Record, source: Record, target: Record) -> None:
    warp, position = target.warp - source.warp, complex(state.mean[X], state.mean[Y])
    zoom, turn = math.exp(warp.real), complex(math.cos(warp.imag), math.sin(warp.imag))
    position += (zoom * turn - 1) / warp * (warp * position - target.pivots + source.pivots)
    velocity = turn * complex(state.velocity[X], state.velocity[Y])
    state.mean[X], state.mean[Y] = position.real, position.imag
    state.velocity[X], state.velocity[Y] = velocity.real, velocity.imag
    state.unit *= zoom
    motion.geometry.magnify(state.mean, warp.real)
