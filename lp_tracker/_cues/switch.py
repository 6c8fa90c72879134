"""The only switch over kinds: for each compiled function of `Kind`, one that calls that of a cue's own kind."""

import importlib
import pkgutil
from collections.abc import Callable
from typing import Any

from lp_tracker._base.arrays import Record, record_type
from lp_tracker._base.jit import inner
from lp_tracker._cues import kinds
from lp_tracker._cues.kind import Kind


def _kinds_in_folder() -> list[type[Kind]]:
    names = (f"{kinds.__name__}.{file.name}" for file in pkgutil.iter_modules(kinds.__path__))
    defined = [
        each
        for name in names
        for each in vars(importlib.import_module(name)).values()
        if isinstance(each, type) and issubclass(each, Kind) and each.__module__ == name
    ]
    return sorted(defined, key=lambda kind: (-len(kind.__mro__), kind.__name__))


KINDS = _kinds_in_folder()  # subclasses before their bases

CUE = record_type(
    kind="i8",  # its index in KINDS
    start="i8",  # its first column
    width="i8",
    weight="f8",  # from the settings
    # What it can do
    identifies="?",  # it tells one target from another
    reidentifies="?",  # it may join tracks across any gap
    names="?",  # it has one value for each identity, so a track that has never shown it cannot claim one that has
    has_look_alikes="?",  # it can be badly wrong about two targets, however many readings they have
    overlap_gain="f8",  # rise in its weight, per squared overlap of the box that is linked
    # What was learned
    readings="f8",
    rate="f8",  # votes for each second in plain view
    same=("f8", 3),  # samples, sum and squares of its comparisons with a reading's own track...
    other=("f8", 3),  # ...and with other tracks
    **{name: field for kind in KINDS for name, field in kind.fields.items()},
)


def _switch(name: str) -> Callable[..., Any]:
    members: dict[Callable[..., Any], int] = {}  # for each distinct function, a bit for each kind that has it
    for index, kind in enumerate(KINDS):
        members[getattr(kind, name)] = members.get(getattr(kind, name), 0) | 1 << index
    first, *others = members
    chosen = inner(first)
    for function in others:
        chosen = _either(members[function], inner(function), chosen)
    return chosen


def _either(bits: int, function: Callable[..., Any], otherwise: Callable[..., Any]) -> Callable[..., Any]:
    def choose(spec: Record, *arguments: Any) -> Any:
        return function(spec, *arguments) if bits >> spec.kind & 1 else otherwise(spec, *arguments)

    choose.__qualname__ = f"{function.__qualname__}_or_other"  # for its symbol
    return inner(choose)


count, add, log_ratio = _switch("count"), _switch("add"), _switch("log_ratio")
identity_ratio, compare, learn = _switch("identity_ratio"), _switch("compare"), _switch("learn")
