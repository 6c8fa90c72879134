"""YAML as plain data: no objects are built, and `no`, `07` and `1:30` stay the text that was typed."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import yaml

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_YAML_DEPTH, MAX_YAML_VALUES
from lp_tracker._formats.text import PathLike, error_at, read_text, shown

FILE_VERSION = 1
_TAG = "tag:yaml.org,2002:"
_HARMLESS_TAGS = {_TAG + name for name in ("str", "int", "float", "seq", "map", "python/tuple", "opencv-matrix")}
_WHOLE = re.compile(r"[-+]?(0|[1-9][0-9]{0,17})")
_REAL = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_NOTHING = ("", "~", "null", "Null", "NULL")
_TAB_WIDTH = 4


class YamlMapping(dict[str, Any]):
    """A dict that knows the line of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


def read_yaml(path: PathLike, *, numbers: bool = True) -> YamlMapping:
    """The mapping in a file, less its optional `version`.

    Keys are text. Values are mappings, lists, text, None and, unless `numbers` is false, ints and floats.
    """
    text = re.sub(r"\A%YAML:.*", "", read_text(path))  # OpenCV's misspelt directive
    text = text.replace("\xa0", " ").expandtabs(_TAB_WIDTH)
    try:
        nodes, counter = yaml.compose_all(text, Loader=yaml.BaseLoader), itertools.count()
        documents = [_plain(path, node, numbers, counter, 0) for node in nodes]
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        unclosed = error.context_mark and "block" not in str(error.context)  # a bracket or quote, found out later
        mark = error.context_mark if unclosed else error.problem_mark
        raise error_at(path, mark.line + 1 if mark else None, f"is not valid YAML: {error.problem}") from None
    except yaml.reader.ReaderError as error:
        raise error_at(path, text.count("\n", 0, error.position) + 1, "holds a control character") from None
    except (RecursionError, ValueError, OverflowError) as error:
        cause = "is nested too deeply" if isinstance(error, RecursionError) else f"is not valid YAML: {error}"
        raise error_at(path, None, cause) from None
    content, *others = [document for document in documents if document is not None] or [YamlMapping()]
    if others:
        raise error_at(path, None, "holds several YAML documents; keep one")
    if not isinstance(content, YamlMapping):
        raise error_at(path, 1, "expected lines of the form `name: value`, with a space after the colon")
    version = content.pop("version", FILE_VERSION)
    if str(version) not in (f"{FILE_VERSION}", f"{FILE_VERSION}.0"):
        cause = f"has version {shown(str(version))}, and this release reads version {FILE_VERSION}; upgrade lp_tracker"
        raise error_at(path, content.lines["version"], cause)
    return content


def _plain(path: PathLike, node: yaml.Node, numbers: bool, counter: Iterator[int], depth: int) -> Any:
    line = node.start_mark.line + 1
    if next(counter) > MAX_YAML_VALUES or depth > MAX_YAML_DEPTH:
        raise error_at(path, line, f"is past the limit of {MAX_YAML_VALUES:,} values or {MAX_YAML_DEPTH} levels")
    if node.tag not in _HARMLESS_TAGS:
        raise error_at(path, line, f"the tag {shown(node.tag)} is not allowed; write plain numbers and text")
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else _unquoted(node.value, numbers)
    if isinstance(node, yaml.SequenceNode):
        return [_plain(path, item, numbers, counter, depth + 1) for item in node.value]
    mapping = YamlMapping()
    for key, value in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise error_at(path, line, "a name must be plain text")
        if key.value in mapping:
            raise error_at(path, line, f"{shown(key.value)} is given twice, first on line {mapping.lines[key.value]}")
        mapping[key.value], mapping.lines[key.value] = _plain(path, value, numbers, counter, depth + 1), line
    merged = mapping.pop("<<", [])
    for other in merged if isinstance(merged, list) else [merged]:
        if not isinstance(other, YamlMapping):
            raise error_at(path, mapping.lines["<<"], "<< must name a mapping")
        for name in (name for name in other if name not in mapping):
            mapping[name], mapping.lines[name] = other[name], other.lines[name]
    return mapping


def _unquoted(text: str, numbers: bool) -> Any:
    if numbers and _WHOLE.fullmatch(text):
        return int(text)
    if numbers and _REAL.fullmatch(text):
        return float(text)
    return None if text in _NOTHING else text
