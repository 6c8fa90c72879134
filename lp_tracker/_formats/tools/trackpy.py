"""The table of trackpy's `batch` or `link`, as pandas saves it."""

from collections.abc import Collection, Sequence

from lp_tracker._formats.layout import POINT, Layout, plain_name
from lp_tracker._formats.tables import Table, read_table
from lp_tracker._formats.text import PathLike, Progress, error_at
from lp_tracker._formats.tools.flat_points import warn_of_depth
from lp_tracker._formats.tools.headings import Heading

_OWN_COLUMNS = {"mass", "rawmass", "ecc", "ep", "particle"}


def trackpy_layout(path: PathLike, headings: Sequence[Heading]) -> Layout | None:
    """Its filters make the frame the index too, so two columns may have that name."""
    for heading in headings:
        names = heading.names
        if names >= set(POINT) and names & _OWN_COLUMNS and heading.separator:
            if "frame" not in heading.columns and len(names & _OWN_COLUMNS) > 1:
                cause = "these trackpy features have no column for frame; save those of trackpy.batch, not of locate"
                raise error_at(path, heading.number, cause)
            layout = heading.layout(heading.columns)
            is_plain = all(list(map(plain_name, heading.cells)).count(name) == 1 for name in POINT)
            return layout if layout and layout.form == POINT and is_plain else None
    return None


def read_trackpy(path: PathLike, extras: Collection[str], progress: Progress, layout: Layout) -> Table:
    """`size` is a radius of gyration and `mass` a brightness, so neither makes a box or a score."""
    table = read_table(path, (*extras, "z"), progress, layout)
    if "z" not in extras:
        warn_of_depth(table, table.extras.pop("z", None))
    return table
