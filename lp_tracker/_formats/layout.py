"""Where a table starts, what separates its values, and what its columns mean."""

import contextlib
import csv
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_TITLE_LINES
from lp_tracker._formats.numbers import MISSING_MARKS, is_number
from lp_tracker._formats.text import PathLike, blamed_on, error_at, line_blocks, shown

SEPARATORS = (";", "\t", "|", ",", None)  # None is any run of spaces
COLUMN_NAMES = {  # in lower case, letters and digits only; where a header has several, the earliest here wins
    "frame": "frame frameid framenumber framenum frameno framenr frameindex frameidx frames",
    "id": "trackid trackerid id objectid targetid personid identity track",
    "left": "left bbleft bboxleft boxleft x1 xmin minx xtl tlx bboxx1 bboxx bbx",
    "top": "top bbtop bboxtop boxtop y1 ymin miny ytl tly bboxy1 bboxy bby",
    "right": "right bbright bboxright boxright x2 xmax maxx xbr brx bboxx2",
    "bottom": "bottom bbbottom bboxbottom boxbottom y2 ymax maxy ybr bry bboxy2",
    "width": "bbwidth bboxwidth boxwidth bboxw bbw width w",
    "height": "bbheight bboxheight boxheight bboxh bbh height h",
    "center_x": "cx xc centerx centrex xcenter xcentre",
    "center_y": "cy yc centery centrey ycenter ycentre",
    "x": "x xm posx positionx",
    "y": "y ym posy positiony",
    "z": "z zm posz positionz cz zc centerz centrez zcenter zcentre",
    "length": "length l",
    "yaw": "yaw heading rotz rotationz",
    "vx": "vx",
    "vy": "vy",
    "score": "score conf confidence detscore detconf detectionscore bboxconf confidencescore probability prob",
    "class": "class classname classid cls label category categoryid",
}
POINT = ("x", "y")
BOX_FORMS = (
    ("left", "top", "right", "bottom"),
    ("left", "top", "width", "height"),
    ("center_x", "center_y", "width", "height"),
    ("x", "y", "width", "height"),
)
FORMS_3D = tuple((*centre, "z", "length", "width", "height", "yaw") for centre in (POINT, ("center_x", "center_y")))
QUATERNION = ("qx", "qy", "qz", "qw")
COLUMN_NAMES |= {name: f"{name} quat{name[1]} orientation{name[1]}" for name in QUATERNION}
MOT_COLUMNS = ("frame", "id", "left", "top", "width", "height", "score", "mot_class")
MOT_FORM = ",".join(MOT_COLUMNS[:-1])
MOT_REQUIRED = MOT_COLUMNS.index("score")
_NUMBERS_IN_A_ROW = MOT_REQUIRED - 1  # a line with fewer may be a title
_NUMBERS_IN_A_DAMAGED_ROW = 3
_KNOWN_IN_A_HEADER = 3
_SAMPLED_ROWS = 100
_UNIT = re.compile(r"(?<=\w)\s*[(\[][^()\[\]]*[)\]]")


@dataclass(frozen=True)
class Layout:
    """A table's shape. `columns` maps the keys of COLUMN_NAMES to positions; `form` names the coordinates."""

    columns: dict[str, int]
    form: tuple[str, ...]
    first_line: int
    separator: str | None = ","
    width: int = 0
    header: str | None = None  # the line itself, unless it is absent or a comment
    sample: tuple[list[str], ...] = ()  # the first rows' values, if nothing names the columns

    @property
    def is_on_ground(self) -> bool:
        return self.form not in BOX_FORMS


def split_row(line: str, separator: str | None) -> list[str]:
    """A line's values, unquoted and trimmed, less empty ones at the end."""
    if '"' in line:
        try:
            line = line if separator else line.strip().replace("\t", " ")
            values = next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"cannot be split into values: {error}") from None
    else:
        values = line.split(separator)
    values = [value.strip() for value in values]
    while values and not values[-1]:
        values.pop()
    return values


def split_cells(line: str, separator: str | None) -> list[str]:
    """As `split_row`, where a mark such as NA is an empty value."""
    values = split_row(line, separator)
    if not MISSING_MARKS.isdisjoint(values):
        values = ["" if value in MISSING_MARKS else value for value in values]
        while values and not values[-1]:
            values.pop()
    return values


def separator_of(row: str) -> str | None:
    """The one that finds most numbers."""
    return max(SEPARATORS, key=lambda each: _count_numbers(row, each))


def is_filled(line: str) -> bool:
    return bool(line.strip(' \t,;|"'))


def is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith("#") and not line.lstrip(' \t"').startswith(("#N/A", "#REF!", "#VALUE!"))


def find_layout(path: PathLike) -> Layout:
    """Read the lines down to the first row."""
    lines = itertools.chain.from_iterable(lines for _, lines in line_blocks(path, quiet=True))
    above: dict[int, str] = {}  # by number, the lines so far that are neither blank nor comments
    header: Layout | None = None
    for number, line in enumerate(lines, 1):
        if number > MAX_TITLE_LINES:
            if above:
                raise _no_table(path, above)
            raise error_at(path, number, f"the limit on lines above the first row is {MAX_TITLE_LINES}")
        if not is_filled(line):
            continue
        with blamed_on(path, number):
            if not is_comment(line):
                separator = separator_of(line)
                numbers, values = _count_numbers(line, separator), split_row(line, separator)
                if header and numbers > len(header.form) and _is_header_of(header, separator, values):
                    width = header.width if header.header else max(header.width, len(values))
                    return replace(header, separator=separator, width=width)
                if header and header.header and numbers and _is_surely_header(header, separator):
                    return header  # reading says why the rows do not fit it
                if numbers >= _NUMBERS_IN_A_ROW:
                    layout = _positional_layout(path, above, number, separator, values)
                    rows = lines if layout.first_line > number else itertools.chain([line], lines)
                    return replace(layout, sample=tuple(_first_rows(rows, layout)))
                above[number] = line
            header = _as_header(line, number) or header
    if header and (header.header or not above):
        return header
    if above:
        raise _no_table(path, above)
    return _mot_layout(1, ",", MOT_REQUIRED)


def _first_rows(lines: Iterator[str], layout: Layout) -> Iterator[list[str]]:
    for line in itertools.islice(lines, _SAMPLED_ROWS):
        with contextlib.suppress(InputError):  # reading says why, and at which line
            if not is_comment(line) and (values := split_row(line, layout.separator)[layout.columns["frame"] :]):
                yield values


def _count_numbers(line: str, separator: str | None) -> int:
    return sum(map(is_number, split_row(line, separator)))


def _is_header_of(header: Layout, separator: str | None, values: Sequence[str]) -> bool:
    """A title or comment such as "boxes as x y w h per frame" has a header's words, but not the rows' shape."""
    if header.header and separator and separator == header.separator:
        return True
    return header.width == len(values) or header.width == len(header.columns)


def _is_surely_header(header: Layout, separator: str | None) -> bool:
    return bool(header.separator) or (separator is None and len(header.columns) > header.width / 2)


def _positional_layout(
    path: PathLike, above: dict[int, str], number: int, separator: str | None, values: list[str]
) -> Layout:
    skipped = int(not values[0])
    if values[skipped:] == [str(position) for position in range(len(values) - skipped)]:  # pandas, with no names
        return _mot_layout(number + 1, separator, len(values), skipped)
    for earlier, line in above.items():
        names = split_cells(line, separator)
        if names and is_number(names[0]) and _count_numbers(line, separator) >= _NUMBERS_IN_A_DAMAGED_ROW:
            return _mot_layout(earlier, separator, len(values))  # so that reading it says what is wrong
        known = len(_known_columns(names))
        if (separator and sum(map(bool, names)) > len(values) / 2) or known >= max(_KNOWN_IN_A_HEADER, len(names) - 1):
            raise error_at(path, earlier, _what_is_missing(_known_columns(names)))
    return _mot_layout(number, separator, len(values))


def _mot_layout(first_line: int, separator: str | None, width: int, skipped: int = 0) -> Layout:
    columns = {name: skipped + position for position, name in enumerate(MOT_COLUMNS)}
    return Layout(columns, BOX_FORMS[1], first_line, separator, max(width, MOT_REQUIRED))


def _no_table(path: PathLike, lines: dict[int, str]) -> InputError:
    for number, line in lines.items():
        columns = max((_known_columns(split_row(line, separator)) for separator in SEPARATORS), key=len)
        if len(columns) > 1 and not ("frame" in columns and form_of(columns)):
            return error_at(path, number, _what_is_missing(columns))
    number, line = next(iter(lines.items()))
    return error_at(path, number, f"expected a header, or numbers for {MOT_FORM}, not {shown(line)}")


def _as_header(line: str, number: int) -> Layout | None:
    """A comment counts too, since `numpy.savetxt` writes its header as one."""
    text = _UNIT.sub("", line)
    commented = is_comment(line) and not text.lstrip().startswith(("#,", "#;", "#\t"))
    if commented:
        text = text.lstrip("# \t").rpartition(":")[2]
    for separator in SEPARATORS:
        names = split_row(text, separator)
        columns = _known_columns(names)
        form = form_of(columns)
        if "frame" in columns and form:
            _check_is_flat(form, columns)
            spelled = list(map(plain_name, names))
            for role in ("frame", *form, "score"):
                if role in columns and spelled.count(spelled[columns[role]]) > 1:
                    raise InputError(f"two columns are named {shown(names[columns[role]])}")
            return Layout(columns, form, number + 1, separator, len(names), None if commented else line)
    return None


def _check_is_flat(form: tuple[str, ...], columns: dict[str, int]) -> None:
    """3D boxes that lack only their yaw have all the columns of boxes in an image."""
    if form in BOX_FORMS[2:] and {"z", "length"} <= columns.keys():
        raise InputError("3D boxes need a column for yaw, in radians about z; fill it with 0 if it is not known")


def plain_name(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def named_columns(names: Sequence[str], roles: Mapping[str, str]) -> dict[str, int]:
    """Where a header has each of `roles`, which is laid out as COLUMN_NAMES is. Units in brackets do not matter."""
    return _known_columns([_UNIT.sub("", name) for name in names], roles)


def _known_columns(names: Sequence[str], roles: Mapping[str, str] = COLUMN_NAMES) -> dict[str, int]:
    positions = {plain_name(name): position for position, name in enumerate(names)}
    return {
        role: positions[name]
        for role, spellings in roles.items()
        for name in reversed(spellings.split())
        if name in positions
    }


def form_of(columns: dict[str, int]) -> tuple[str, ...] | None:
    for form in (*FORMS_3D, *BOX_FORMS):
        if set(form) <= columns.keys():
            return form
    box_columns = set(itertools.chain(*BOX_FORMS)) - {*POINT, "height"}  # a point may come with its target's height
    return POINT if set(POINT) <= columns.keys() and not box_columns & columns.keys() else None


def _what_is_missing(columns: dict[str, int]) -> str:
    nearest = min(reversed(BOX_FORMS[:2]), key=lambda form: len(set(form) - columns.keys()))
    missing = [name for name in ("frame", *(() if form_of(columns) else nearest)) if name not in columns]
    return (
        f"the header has no column for {', '.join(missing)}; "
        "name them frame and either left,top,width,height, or x1,y1,x2,y2, or x,y, "
        f"or {','.join(FORMS_3D[0])}"
    )
