"""TrackMate's spots: its table of them, its saved session, and its simple XML of tracks."""

import re
from array import array
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from lp_tracker._base.errors import InputError, log
from lp_tracker._formats.layout import COLUMN_NAMES, POINT, Layout, named_columns, plain_name
from lp_tracker._formats.tables import Table, read_table
from lp_tracker._formats.text import PathLike, Progress, error_at
from lp_tracker._formats.tools.flat_points import warn_of_depth
from lp_tracker._formats.tools.headings import Heading, is_row
from lp_tracker._formats.tools.rows import Rows, as_frame, as_number
from lp_tracker._formats.tools.xml_elements import Element

# By the root's tag: that of a spot, and its attributes for the frame, x, y and z.
XML_SPOTS = {
    "TrackMate": ("Spot", "FRAME", "POSITION_X", "POSITION_Y", "POSITION_Z"),
    "Tracks": ("detection", "t", "x", "y", "z"),
}
_OWN_COLUMNS = {"quality", "positiont", "spotid", "visibility", "manualspotcolor"}
_SPOT_LABEL = re.compile(r"ID\d+")
_COLUMN_NAMES = COLUMN_NAMES | {"visibility": "visibility"}
_EXPORT_SPOTS = "export the table of spots, with FRAME, POSITION_X and POSITION_Y"


def trackmate_layout(path: PathLike, headings: Sequence[Heading]) -> Layout | None:
    """Under the features' keys it may write their names, short names and units. LABEL names a spot, not a class."""
    for index, heading in enumerate(headings):
        names, below = heading.names, headings[index + 1 :]
        if names & {"spotsourceid", "numberspots"}:
            raise error_at(path, None, f"is TrackMate's table of edges or of tracks; {_EXPORT_SPOTS}")
        if not (names >= {"positionx", "positiony"} or names >= {"spotid", *POINT}):
            continue
        has_labels = bool(below) and any(map(_SPOT_LABEL.fullmatch, below[-1].cells))
        if not has_labels and not names & {"positiont", "spotid"} and len(names & (_OWN_COLUMNS | {"id"})) < 2:
            return None
        cells = ["" if plain_name(cell) == "label" else cell for cell in heading.cells]
        columns = named_columns(cells, _COLUMN_NAMES)
        if "frame" not in columns:
            raise error_at(path, heading.number, f"this TrackMate table has no column for frame; {_EXPORT_SPOTS}")
        layout = heading.layout(columns)
        if not layout or layout.form != POINT:
            return None
        last = max(each.number for each in (heading, *below) if each is heading or _is_subheading(each))
        return replace(layout, first_line=last + 1)
    return None


def _is_subheading(heading: Heading) -> bool:
    has_units = any(cell.startswith("(") for cell in heading.cells)
    return (has_units or "frame" in heading.names) and not is_row(heading)


def read_trackmate_table(path: PathLike, extras: Collection[str], progress: Progress, layout: Layout) -> Table:
    table = read_table(path, (*extras, "z", "visibility"), progress, layout)
    if "visibility" in table.extras:
        is_visible = table.extras.pop("visibility") != 0
        _warn_of_hidden(path, int((~is_visible).sum()))
        table = table.only(is_visible)
    if "z" not in extras:
        warn_of_depth(table, table.extras.pop("z", None))
    return table


def read_trackmate_xml(path: PathLike, root: str, elements: Iterable[Element]) -> Table:
    spot_tag, frame_key, *position_keys, z_key = XML_SPOTS[root]
    rows, depths, hidden, frame = Rows(path, len(POINT)), array("d"), 0, None
    for line, tag, attributes in elements:
        if tag == "SpotsInFrame":
            frame = attributes.get("frame")
        if tag != spot_tag:
            continue
        try:
            if as_number(attributes.get("VISIBILITY"), "VISIBILITY") == 0:
                hidden += 1
                continue
            if missing := [key for key in position_keys if key not in attributes]:
                raise InputError(f"this TrackMate spot has no {missing[0]}")
            position = [as_number(attributes[key], key) for key in position_keys]
            rows.add(line, as_frame(attributes.get(frame_key, frame), frame_key), position)
            depths.append(as_number(attributes.get(z_key), z_key))
        except InputError as error:
            raise error_at(path, line, str(error)) from None
    if not depths and not hidden:
        raise error_at(path, None, f"has no <{spot_tag}>, as TrackMate's XML does; save it after detecting spots")
    _warn_of_hidden(path, hidden)
    table = rows.table()
    warn_of_depth(table, np.array(depths))
    return table


def _warn_of_hidden(path: PathLike, count: int) -> None:
    if count:
        log.warning("%s: leaving out the spots that TrackMate's filters hid (%d)", path, count)
