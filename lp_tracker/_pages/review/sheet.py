"""The earlier files of pins as one sheet, so that the page can save them with all that the user wrote there."""

from collections.abc import Mapping, Sequence
from typing import Any

from lp_tracker._data.detections import Detections
from lp_tracker._formats.pin_table import PinTable
from lp_tracker._formats.pins import rows_of_pins

UNNAMED_COLUMN = "unnamed"  # a header that ends in an empty name would be too short for its rows


def sheet_of(tables: Sequence[PinTable], detections: Detections, places: Mapping[int, object]) -> dict[str, Any]:
    """The `heading` goes above the header. Each of the `lines` is a comment, or a pin with a note for each column."""
    columns = list(dict.fromkeys(column for table in tables for column in _columns_of(table)))
    lines: list[Any] = []
    for table in tables:
        own: dict[int, Any] = dict(table.comments)
        own_columns, rows = _columns_of(table), rows_of_pins(table.pins, detections) if table.pins else []
        for pin, row in zip(table.pins, rows, strict=True):
            if row in places:  # unless the file was edited while its input was tracked
                note_in = dict(zip(own_columns, pin.notes, strict=True))
                notes = [note_in.get(column, "") for column in columns]
                own[pin.line] = {"place": places[row], "x": pin.x, "y": pin.y, "notes": notes}
        lines += [] if table is tables[0] else table.heading
        lines += [own[number] for number in sorted(own)]
    return {"heading": tables[0].heading if tables else [], "columns": [name for name, _ in columns], "lines": lines}


def _columns_of(table: PinTable) -> list[tuple[str, int]]:
    """Each further column's name, and how many of that name come before it."""
    names = [name or UNNAMED_COLUMN for name in table.further_columns]
    return [(name, names[:position].count(name)) for position, name in enumerate(names)]
