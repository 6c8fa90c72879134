"""The elements of an XML file, one at a time, so that a file of any size takes little memory."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_NESTING, MAX_RECORD_CHARACTERS
from lp_tracker._formats.text import PathLike, Progress, blamed_on, error_at, text_blocks, without_invisible

# A table's header may be <frame>,<id>, so a bracket alone does not tell.
_OPENING = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(TrackMate|Tracks|annotations?)(\s+\w+=|>\s*<))", re.IGNORECASE)


class Element(NamedTuple):
    line: int
    tag: str
    attributes: dict[str, str]


def is_xml(opening: str) -> bool:
    return bool(_OPENING.match(opening))


def xml_elements(path: PathLike, progress: Progress = None) -> Iterator[Element]:
    """In the order in which they open, without their text."""
    parser = expat.ParserCreate()
    found: list[Element] = []
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_NESTING:
            raise InputError(f"this XML is nested past the limit of {MAX_NESTING} levels")
        found.append(Element(parser.CurrentLineNumber, tag, attributes))

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_entity(*declaration: object) -> None:
        raise InputError("this XML declares entities, which could expand without limit; remove its DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, refuse_entity
    given, is_at_end = 0, False
    try:
        with blamed_on(path):
            for block in map(without_invisible, text_blocks(path, progress=progress)):
                text = block if given else block.lstrip()
                parser.Parse(text)
                given += len(text.encode())
                if given - parser.CurrentByteIndex > MAX_RECORD_CHARACTERS:
                    raise InputError(f"an XML tag is past the limit of {MAX_RECORD_CHARACTERS:,} characters")
                yield from found
                found.clear()
            is_at_end = True
            parser.Parse("", True)
    except expat.ExpatError as error:
        yield from found  # they may tell the format, which says more
        cause = "it is cut short" if is_at_end else expat.ErrorString(error.code)
        raise error_at(path, error.lineno, f"is not valid XML: {cause}") from None
    yield from found
