"""What supervision's `CSVSink` and `JSONSink` write. The frame is custom data, under a key of the user's choice."""

import re
from collections.abc import Collection, Iterable, Sequence

from lp_tracker._base.errors import InputError, log
from lp_tracker._formats.layout import COLUMN_NAMES, Layout, named_columns, plain_name, split_row
from lp_tracker._formats.tables import Table, as_class, read_table
from lp_tracker._formats.text import PathLike, Progress, blamed_on, error_at, shown
from lp_tracker._formats.tools.headings import Heading
from lp_tracker._formats.tools.json_records import Record
from lp_tracker._formats.tools.rows import Rows, as_frame, as_number

_CORNERS = ("x_min", "y_min", "x_max", "y_max")
_OWN_COLUMNS = {"xmin", "ymin", "xmax", "ymax", "trackerid"}
_LIKE_A_FRAME = re.compile(
    r"(?!.*(rate|time|width|height|size|total|sec|name|path)).*frame.*|(image|img)(id|idx|index)|[fint]|idx|index|step"
)
_ADD_FRAMES = 'append with custom_data={"frame": number}'


def is_supervision(record: Record) -> bool:
    return record.section is None and all(key in record.fields for key in _CORNERS)


def supervision_layout(path: PathLike, headings: Sequence[Heading]) -> Layout | None:
    """None where the frame has a usual name, since that is a table like any other."""
    for heading in headings:
        if heading.names >= _OWN_COLUMNS and "frame" not in heading.columns:
            with blamed_on(path, heading.number):
                return heading.layout(heading.columns | {"frame": _frame_column(heading.cells)})
    return None


def read_supervision_table(path: PathLike, extras: Collection[str], progress: Progress, layout: Layout) -> Table:
    _warn_of_frame_key(path, split_row(layout.header or "", layout.separator)[layout.columns["frame"]])
    return read_table(path, extras, progress, layout)


def _warn_of_frame_key(path: PathLike, key: str) -> None:
    if "frame" not in named_columns([key], COLUMN_NAMES):
        log.warning("%s: taking %s for the frame number; if it is not, %s", path, shown(key), _ADD_FRAMES)


def read_supervision_json(path: PathLike, records: Iterable[Record]) -> Table:
    rows, frame_key, class_key = Rows(path), "", "class_name"
    for count, (_, line, fields) in enumerate(records, 1):
        try:
            if count == 1:
                keys = list(fields)
                frame_key = keys[_frame_column(keys)]
                _warn_of_frame_key(path, frame_key)
                if "class" in (columns := named_columns(keys, COLUMN_NAMES)):
                    class_key = keys[columns["class"]]
            if missing := [key for key in (frame_key, *_CORNERS) if key not in fields]:
                raise InputError(f"has no {missing[0]}")
            box = [as_number(fields[key], key) for key in _CORNERS]
            name = as_class(fields.get(class_key)) or fields.get("class_id")
            rows.add(
                line,
                as_frame(fields[frame_key], frame_key),
                box,
                as_number(fields.get("confidence"), "confidence"),
                name,
            )
        except InputError as error:
            raise error_at(path, line, f"detection {count}: {error}") from None
    return rows.table()


def _frame_column(names: Sequence[str]) -> int:
    if "frame" in (columns := named_columns(names, COLUMN_NAMES)):
        return columns["frame"]
    likely = [at for at, name in enumerate(names) if _LIKE_A_FRAME.fullmatch(plain_name(name))]
    if len(likely) != 1:
        cause = (
            f"could have their frame in {' or '.join(shown(names[at]) for at in likely[:2])}"
            if likely
            else "have no frame"
        )
        raise InputError(f"these detections from supervision {cause}; {_ADD_FRAMES}")
    return likely[0]
