"""Which files hold an input's pins, and which detection each pin means."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, TextArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._data.detections import Detections, coordinates_of
from lp_tracker._data.pins import NO_TARGET, first_refused_name
from lp_tracker._data.shapes import shape_of, usable_rows
from lp_tracker._formats.pin_table import Pin, PinTable, read_pin_table
from lp_tracker._formats.text import one_line, shown
from lp_tracker._settings.config import Config

PINS_FILE = "pins.csv"


def pin_files(source: Path, detections: Detections) -> dict[Path, str | None]:
    """The input's own files of pins, each with the camera whose folder it is in, if any."""
    cameras = () if detections.rig is None else detections.rig.cameras
    files = {source / PINS_FILE: None, **{source / camera / PINS_FILE: camera for camera in cameras}}
    return {path: camera for path, camera in files.items() if os.path.lexists(path)}


def pin_tables(source: Path, detections: Detections, instead: Path | None, quiet: bool = False) -> list[PinTable]:
    """The input's own files, or else the file `instead`. In a rig, each pin has its camera."""
    files: dict[Path, str | None] = pin_files(source, detections) if instead is None else {instead: None}
    tables = []
    for path, camera in files.items():
        table = read_pin_table(path, quiet)
        tables.append(table._replace(pins=[_with_camera(pin, camera, detections) for pin in table.pins]))
    return tables


def read_pins(source: Path, detections: Detections, config: Config, instead: Path | None = None) -> TextArray | None:
    """A name or None for each of the detections of `source`, from its own files or else from the file `instead`."""
    return names_by_row(place_pins(source, detections, config, instead), len(detections))


def place_pins(source: Path, detections: Detections, config: Config, instead: Path | None = None) -> dict[int, Pin]:
    """Each pinned row's first pin."""
    pins = [pin for table in pin_tables(source, detections, instead) for pin in table.pins]
    if not pins:
        if instead is not None:
            unread = [str(path) for path in pin_files(source, detections) if path.resolve() != instead.resolve()]
            hidden = f", and it takes the place of {', '.join(unread)}" if unread else ""
            log.warning("%s: has no pins, so nothing is pinned%s", instead, hidden)
        return {}
    if refusal := first_refused_name([pin.name for pin in pins], config):
        raise _error_about([pins[refusal[0]]], refusal[1])
    rows = rows_of_pins(pins, detections)
    _check_agreement(pins, rows)
    placed: dict[int, Pin] = {}
    for row, pin in zip(rows, pins, strict=True):
        placed.setdefault(row, pin)
    return placed


def names_by_row(pins: Mapping[int, Pin], count: int) -> TextArray | None:
    if not pins:
        return None
    names = np.full(count, None, dtype=object)
    names[list(pins)] = [pin.name for pin in pins.values()]
    return names


def _with_camera(pin: Pin, folder_camera: str | None, detections: Detections) -> Pin:
    if detections.rig is None:
        if pin.camera not in (None, Path(os.path.abspath(pin.path)).parent.name):  # one camera's folder, alone
            raise _error_about([pin], f"names the camera {shown(pin.camera or '')}, but the input is not a rig")
        return pin._replace(camera=None)
    camera, known = pin.camera or folder_camera, [folder_camera] if folder_camera else list(detections.rig.cameras)
    if camera not in known:
        cause = "a rig's pin needs a camera" if camera is None else f"there is no camera {shown(camera)} here"
        raise _error_about([pin], f"{cause}; the column camera takes {', '.join(known)}")
    return pin._replace(camera=camera)


def rows_of_pins(pins: Sequence[Pin], detections: Detections) -> list[int]:
    assert detections.frames is not None
    coordinates = coordinates_of(detections)
    usable = np.flatnonzero(usable_rows(coordinates, detections.scores))
    order = usable[np.argsort(detections.frames[usable], kind="stable")]
    frames, rows = detections.frames[order], []
    for pin in pins:
        candidates = order[slice(*np.searchsorted(frames, [pin.frame, pin.frame + 1]))]
        if detections.cameras is not None:
            candidates = candidates[detections.cameras[candidates] == pin.camera]
        rows.append(_nearest_row(pin, candidates, coordinates[candidates], detections.scores[candidates]))
    return rows


def _nearest_row(pin: Pin, rows: IntArray, coordinates: FloatArray, scores: FloatArray) -> int:
    """Of the detections that reach the pin, the one with the nearest centre; in a tie, with the higher score."""
    missed = f"the pin {shown(pin.name)} at ({pin.x:g}, {pin.y:g}) hits no detection"
    if not len(rows):
        raise _error_about([pin], f"{missed}: {_frame_of(pin)} has none")
    shape = shape_of(coordinates)
    centres = shape.centres(coordinates)
    offsets = centres - (pin.x, pin.y)
    distances, reaches = np.hypot(*offsets.T), shape.reach(coordinates, offsets)
    best = np.lexsort((*coordinates.T, -scores, distances, ~reaches))[0]
    if not reaches[best]:
        x, y = centres[best]
        raise _error_about([pin], f"{missed} of {_frame_of(pin)}; the nearest centre is ({x:g}, {y:g})")
    return int(rows[best])


def _check_agreement(pins: Sequence[Pin], rows: Sequence[int]) -> None:
    first_on_row: dict[int, Pin] = {}
    row_of_name: dict[tuple[str | None, int, str], int] = {}
    for pin, row in zip(pins, rows, strict=True):
        first = first_on_row.setdefault(row, pin)
        if first.name != pin.name:
            cause = f"one detection of {_frame_of(pin)} is pinned as both {shown(first.name)} and {shown(pin.name)}"
            raise _error_about([first, pin], cause)
        first_row = row_of_name.setdefault((pin.camera, pin.frame, pin.name), row)
        if first_row != row and pin.name != NO_TARGET:
            cause = f"two detections of {_frame_of(pin)} are both pinned as {shown(pin.name)}"
            raise _error_about([first_on_row[first_row], pin], cause)


def _frame_of(pin: Pin) -> str:
    return f"frame {pin.frame}" + ("" if pin.camera is None else f" of camera {shown(pin.camera)}")


def _error_about(pins: Sequence[Pin], cause: str) -> InputError:
    first, *others = pins
    places = [f"line {pin.line}" if pin.path == first.path else f"{pin.path}, line {pin.line}" for pin in others]
    return InputError(" and ".join([f"{first.path}, line {first.line}", *places]) + f": {one_line(cause)}")
