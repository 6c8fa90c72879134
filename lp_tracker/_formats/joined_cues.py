"""One cue from the parts of a recording, of which some may lack it."""

from collections.abc import Sequence

import numpy as np

from lp_tracker._data.readings import Cue, Readings


def width_of(cue: Cue) -> int:
    """0 for a categorical cue."""
    return 0 if isinstance(cue, Readings) else cue.shape[1]


def joined_cue(parts: Sequence[Cue | None], sizes: Sequence[int]) -> Cue:
    """The parts have one width. Part k has `sizes[k]` rows, with no readings where it is None."""
    width, count = next((width_of(cue) for cue in parts if cue is not None), 0), sum(sizes)
    vectors, values, confidences = np.full((count, width), np.nan, np.float32), np.full(count, None), np.ones(count)
    for cue, end, size in zip(parts, np.cumsum(sizes), sizes, strict=True):
        rows = slice(end - size, end)
        if isinstance(cue, Readings):
            values[rows], confidences[rows] = cue.values, cue.confidences
        elif cue is not None:
            vectors[rows] = cue
    return vectors if width else Readings(values, confidences)
