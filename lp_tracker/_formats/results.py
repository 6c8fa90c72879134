"""The files that hold one input's result."""

import codecs
import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from lp_tracker._base.arrays import TextArray
from lp_tracker._base.errors import InputError
from lp_tracker._data.cameras import checked_name
from lp_tracker._data.results import Identity, Result
from lp_tracker._formats.row_table import TABLE_SUFFIX
from lp_tracker._formats.run_record import RunRecord
from lp_tracker._formats.spreadsheets import as_spreadsheet_text
from lp_tracker._formats.tracks import BOXES_SUFFIX, format_tracks, suffix_of

IDENTITIES_SUFFIX = ".identities.csv"
NAME_COLUMN = "name"
# How each file of the first release begins, which left no record.
_IDENTITIES_START = re.compile(rb"id,class[,\n]")
_TABLE_START = re.compile(rb"row,(camera,)?frame,time,.*,id,confidence,name,track_class\n")
_TRACKS_START = re.compile(rb"frame,id,x,y[,\n]|(-?\d+,){2}([^,]+,){5}-1,-1,-1\n|$")
_START_BYTES = 256


def record_of_results(folder: Path, name: str) -> RunRecord:
    def looks_ours(path: Path) -> bool:
        if path == folder / (name + TABLE_SUFFIX):
            return _starts_with(path, _TABLE_START)
        return has_identities and (path == identities or _starts_with(path, _TRACKS_START))

    identities = folder / (name + IDENTITIES_SUFFIX)  # other trackers write the same tracks, but not this
    has_identities = identities.is_file() and _starts_with(identities, _IDENTITIES_START)
    return RunRecord(folder, f".{name}.run.json", looks_ours)


def _starts_with(path: Path, start: re.Pattern[bytes]) -> bool:
    with path.open("rb") as file:
        return bool(start.match(file.read(_START_BYTES).removeprefix(codecs.BOM_UTF8)))


def result_files(name: str, result: Result, classes: TextArray | None = None) -> dict[str, bytes]:
    """Each file's content by its path in the output folder, the main track file first. `classes` are by track row."""
    files = {
        name + suffix_of(result.tracks): format_tracks(result.tracks, classes),
        name + IDENTITIES_SUFFIX: format_identities(result.identities),
    }
    if len({camera.casefold() for camera in result.camera_tracks}) < len(result.camera_tracks):
        raise InputError("two cameras' names differ only in case, so their files would be one on some systems")
    for camera, tracks in result.camera_tracks.items():
        files[f"{name}/{checked_name(camera)}{BOXES_SUFFIX}"] = format_tracks(tracks)
    return files


def track_classes(result: Result, detected: TextArray | None, is_online: bool) -> TextArray | None:
    """For each row of 3D tracks, its majority class. Online, later frames have no say in it."""
    tracks = result.tracks
    if tracks.boxes_3d is None or detected is None:
        return None
    if not is_online:
        return np.array([result.identities.get(each, Identity()).class_name for each in tracks.ids.tolist()], object)
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    classes = np.full(len(tracks), None, object)
    for index, (identity, row) in enumerate(zip(tracks.ids.tolist(), tracks.rows.tolist(), strict=True)):
        seen = counts[identity]
        if row >= 0 and detected[row] is not None:
            seen[detected[row]] += 1
        classes[index] = max(seen, key=seen.__getitem__, default=None)
    return classes


def format_identities(identities: Mapping[int, Identity]) -> bytes:
    """One row for each id: its class, then each categorical cue's reading and confidence, then any pinned name."""
    cues = sorted({cue for identity in identities.values() for cue in identity.readings})
    header = ["id", "class"]
    for cue in cues:
        while cue in header or f"{cue}_confidence" in header:
            cue += "_cue"
        header += [cue, f"{cue}_confidence"]
    has_names = any(identity.name is not None for identity in identities.values())
    if has_names:
        column = NAME_COLUMN
        while column in header:  # a cue of that name keeps its column
            column += "_pin"
        header.append(column)
    content = io.StringIO()
    writer = csv.writer(content, lineterminator="\n")
    writer.writerow(map(as_spreadsheet_text, header))
    for number, identity in sorted(identities.items()):
        row = [str(number), as_spreadsheet_text(identity.class_name or "")]
        for reading in map(identity.readings.get, cues):
            row += [as_spreadsheet_text(reading.value), f"{reading.confidence:.3f}"] if reading else ["", ""]
        if has_names:
            row.append(as_spreadsheet_text(identity.name or ""))
        writer.writerow(row)
    return content.getvalue().encode(errors="backslashreplace")
