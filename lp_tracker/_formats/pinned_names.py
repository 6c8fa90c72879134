"""The pinned names in an identities file that was written earlier."""

import csv
import itertools
from pathlib import Path

from lp_tracker._base.errors import InputError
from lp_tracker._formats.results import NAME_COLUMN
from lp_tracker._formats.spreadsheets import from_spreadsheet_text
from lp_tracker._formats.text import error_at, line_blocks


def read_pinned_names(path: Path) -> dict[int, str]:
    """Each name by its id. There are none if the file is absent."""
    if not path.is_file():
        return {}
    lines = (f"{line}\n" for _, block in line_blocks(path, quiet=True) for line in block)
    first = next(lines, "")
    rows = csv.reader(itertools.chain([first], lines), delimiter=";" if first.startswith("id;") else ",")
    try:
        header = next(rows)
        if len(header) % 2 == 0 or not header[-1].startswith(NAME_COLUMN):  # the other columns come in pairs
            return {}
        return {int(row[0]): from_spreadsheet_text(row[-1]) for row in rows if len(row) == len(header) and row[-1]}
    except InputError:
        raise
    except (csv.Error, ValueError):
        raise error_at(path, rows.line_num, "is not an id with its readings and name") from None
