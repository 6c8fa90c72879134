"""Pins: the names that a user has given to detections, and the checks that they can all be true."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from lp_tracker._base.arrays import ArrayLike, BoolArray, FloatArray, IntArray, TextArray
from lp_tracker._base.errors import InputError
from lp_tracker._data.readings import Cue, Readings, as_category, has_reading
from lp_tracker._data.shapes import usable_rows
from lp_tracker._data.spelling import plain_text
from lp_tracker._data.tensors import untensored
from lp_tracker._settings.config import Config

NO_TARGET = "-"


def as_pin(value: Any) -> str | None:
    """Spelled as a category is, except that "-" is kept."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else value
    return NO_TARGET if isinstance(text, str) and plain_text(text) == NO_TARGET else as_category(text)


def as_pins(values: ArrayLike, count: int) -> TextArray | None:
    """A name or None for each of `count` rows, or None if no row is pinned."""
    if values is None:
        return None
    values = untensored(values)
    if isinstance(values, str | bytes | Mapping) or not np.iterable(values):
        raise InputError(f"pins must give a name or None for each detection, not be a {type(values).__name__}")
    given = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if len(given) != count:
        raise InputError(f"there are {len(given)} pins for {count} detections; give None for a row with no pin")
    pins = np.full(count, None, dtype=object)
    for row, value in enumerate(given):
        if value is not None:
            try:
                pins[row] = as_pin(value)
            except InputError as error:
                raise InputError(f"the pin of row {row}: {error}") from None
    return pins if len(pinned_rows(pins)) else None


def pinned_rows(pins: TextArray | None) -> IntArray:
    return np.empty(0, np.int64) if pins is None else np.flatnonzero(np.not_equal(pins, np.array(None)))


def named_rows(pins: TextArray | None) -> IntArray:
    """The pinned rows that are targets."""
    rows = pinned_rows(pins)
    return rows if pins is None else rows[pins[rows] != NO_TARGET]


def check_frame_pins(pins: TextArray | None, rows: IntArray | Sequence[int] | None = None) -> None:
    """Refuse a name that is twice among one camera frame's pins. `rows` numbers them, by default from 0."""
    if pins is None:
        return
    first_row: dict[str, int] = {}
    for index in named_rows(pins).tolist():
        name, row = pins[index], index if rows is None else int(rows[index])
        if first_row.setdefault(name, row) != row:
            raise InputError(f"rows {first_row[name]} and {row} are in one frame, and both are pinned as {name!r}")


def check_recording_pins(pins: TextArray, times: FloatArray, cameras: TextArray | None) -> None:
    """`check_frame_pins` for every frame, which is the rows of one time and camera."""
    rows_of_frame: dict[Hashable, list[int]] = {}
    for row in named_rows(pins).tolist():
        rows_of_frame.setdefault((times[row], None if cameras is None else cameras[row]), []).append(row)
    for rows in rows_of_frame.values():
        if len(rows) > 1:
            check_frame_pins(pins[rows], rows)


def check_pinned_rows(pins: TextArray | None, coordinates: FloatArray, scores: FloatArray) -> None:
    """Refuse a name on a broken row, which can get no id."""
    if pins is None:
        return
    rows = named_rows(pins)
    broken = rows[~usable_rows(coordinates[rows], scores[rows])]
    if len(broken):
        row = broken[0]
        raise InputError(f"row {row} is pinned as {pins[row]!r}, but has no area or a number that is not finite")


def check_pinned_names(pins: TextArray | None, config: Config, known: Collection[str] = ()) -> None:
    """Refuse pins that the settings cannot keep. `known` are the names that were pinned earlier."""
    rows = pinned_rows(pins)
    if pins is not None and (refusal := first_refused_name(pins[rows].tolist(), config, known)):
        raise InputError(f"row {rows[refusal[0]]}: {refusal[1]}")


def first_refused_name(names: Sequence[str], config: Config, known: Collection[str] = ()) -> tuple[int, str] | None:
    """The position of the first name that the settings cannot keep, and the cause."""
    if names and config.preset == "paper":
        return 0, f"preset=paper takes no pins, such as {names[0]!r}; use preset=auto"
    if not names or not config.max_identities:
        return None
    held = {NO_TARGET, *map(as_category, config.roster)}
    room = config.max_identities - len(config.roster) - len(set(known) - held)
    held.update(known)
    for position, name in enumerate(names):
        if name not in held:
            if room <= 0:
                holders = "the roster and the names pinned before it" if config.roster else "the names pinned before it"
                return position, f"max_identities={config.max_identities} cannot hold {name!r} beside {holders}"
            held.add(name)
            room -= 1
    return None


def is_named(pins: Cue) -> BoolArray:
    """By row of the cue that holds the pins, whether it is pinned as a target."""
    assert isinstance(pins, Readings)
    return has_reading(pins) & (pins.values != NO_TARGET)
