"""Identities over time: a lane for each, with the readings of a cue marked above it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, TextArray
from lp_tracker._pictures import pen
from lp_tracker._pictures.pen import Image
from lp_tracker._pictures.readings import most_read, runs

LANE_HEIGHT = 24  # pixels
BAR_HEIGHT = 13
MARK_HEIGHT = 5
AXIS_HEIGHT = 26
PIXELS_PER_TICK = 90
MAX_NAME_CHARACTERS = 24


class Lane(NamedTuple):
    """One row of the timeline. Each of its rising frames has an id, which gives the colour, and a reading or None."""

    name: str
    frames: IntArray
    ids: IntArray
    readings: TextArray


def draw_timeline(lanes: Sequence[Lane], span: tuple[int, int], frame_rate: float, stride: int, width: int) -> Image:
    """Lanes from the first to the last frame of `span`. A bar breaks where more than `stride` frames pass.

    A reading is a white mark, or a red one where it differs from what the lane mostly reads.
    """
    image = pen.blank(width, LANE_HEIGHT * len(lanes) + AXIS_HEIGHT)
    names = [lane.name[:MAX_NAME_CHARACTERS] for lane in lanes]
    left = pen.MARGIN + max(map(pen.text_width, names), default=0) + pen.TEXT_HEIGHT
    length = span[1] - span[0] + stride

    def columns(frames: IntArray | float) -> FloatArray:
        return np.asarray(left + (frames - span[0]) / length * (width - pen.MARGIN - left))

    bottom = len(image) - AXIS_HEIGHT
    pen.box(image, (left, 0, width - pen.MARGIN, bottom + 2), pen.PANEL)
    for seconds in pen.ticks(0, length / frame_rate, max(width // PIXELS_PER_TICK, 1)):
        column = columns(span[0] + seconds * frame_rate)
        pen.box(image, (column, 0, column, bottom + 2), pen.GRID)
        label, middle = f"{seconds:g} s", bottom + AXIS_HEIGHT / 2 + 1
        pen.text(image, label, (column, middle), pen.FAINT, align=1 if column > width - 2 * pen.MARGIN else 0.5)
    for row, (name, lane) in enumerate(zip(names, lanes, strict=True), 1):
        top = row * LANE_HEIGHT - BAR_HEIGHT - 1
        pen.text(image, name, (pen.MARGIN, top + BAR_HEIGHT / 2))
        _draw_bars(image, lane, stride, columns(lane.frames), columns(lane.frames + stride), top)
        _draw_marks(image, lane.readings, columns(lane.frames), top - 2)
    return image


def _draw_bars(image: Image, lane: Lane, stride: int, starts: FloatArray, ends: FloatArray, top: int) -> None:
    for track_id in np.unique(lane.ids).tolist():
        own = np.flatnonzero(lane.ids == track_id)
        for run in runs(lane.frames[own], stride):
            pen.box(image, (starts[own[run[0]]], top, ends[own[run[-1]]], top + BAR_HEIGHT - 1), pen.id_color(track_id))


def _draw_marks(image: Image, readings: TextArray, columns: FloatArray, bottom: int) -> None:
    is_read = np.not_equal(readings, np.array(None))
    agrees = readings == most_read(readings)
    for color, rows in ((pen.ALARM, is_read & ~agrees), (pen.INK, is_read & agrees)):
        for column in np.unique(columns[rows].round()):
            pen.box(image, (column, bottom - MARK_HEIGHT + 1, column, bottom), color)
