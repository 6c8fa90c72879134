"""The files that hold one input's result."""

import csv
import io
import re
from collections.abc import Mapping

from lp_tracker._base.errors import InputError
from lp_tracker._data.cameras import checked_name
from lp_tracker._data.results import Identity, Result
from lp_tracker._formats.tracks import BOXES_SUFFIX, format_tracks, suffix_of

IDENTITIES_SUFFIX = ".identities.csv"
NAME_COLUMN = "name"
# Some spreadsheets start a new cell at a semicolon or a tab, even in a file of commas.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])')
_GUARDED_FORMULA_START = re.compile(r"""(^|[;\t\n])'(?=[\s"]*[=+\-@＝＋－＠])""")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")


def result_files(name: str, result: Result) -> dict[str, bytes]:
    """Each file's content by its path in the output folder, the main track file first."""
    files = {
        name + suffix_of(result.tracks): format_tracks(result.tracks),
        name + IDENTITIES_SUFFIX: format_identities(result.identities),
    }
    if len({camera.casefold() for camera in result.camera_tracks}) < len(result.camera_tracks):
        raise InputError("two cameras' names differ only in case, so their files would be one on some systems")
    for camera, tracks in result.camera_tracks.items():
        files[f"{name}/{checked_name(camera)}{BOXES_SUFFIX}"] = format_tracks(tracks)
    return files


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


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would run as a formula."""
    text = text.replace("\r", "\n")  # which the csv module quotes
    return text if _PLAIN_NUMBER.fullmatch(text) else _FORMULA_START.sub(r"\1'", text)


def from_spreadsheet_text(text: str) -> str:
    return _GUARDED_FORMULA_START.sub(r"\1", text)
