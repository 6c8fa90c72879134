"""How a setting is declared and checked. Files, flags, ROS parameters and the reference read these declarations."""

import dataclasses
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar, cast

from lp_tracker._base.errors import InputError

Value = TypeVar("Value")
_TRUTH_WORDS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


@dataclasses.dataclass(frozen=True)
class Setting:
    """A setting's type is its default's: bool, int, float, str, or a tuple of str."""

    default: Any
    help: str
    low: float = 0
    high: float = math.inf
    choices: tuple[str, ...] = ()

    def checked(self, name: str, value: Any) -> Any:
        """`value` in this setting's type; text is parsed, as a command line gives it."""
        if isinstance(self.default, bool):
            if str(value).strip().lower() not in _TRUTH_WORDS:
                raise InputError(f"setting {name} must be true or false, not {value!r}")
            return _TRUTH_WORDS[str(value).strip().lower()]
        if isinstance(self.default, tuple):
            return _checked_list(name, value)
        if isinstance(self.default, str):
            if not isinstance(value, str) or (self.choices and value not in self.choices):
                wanted = f"one of {', '.join(self.choices)}" if self.choices else "text"
                raise InputError(f"setting {name} must be {wanted}, not {value!r}")
            return value
        return self._checked_number(name, value)

    def _checked_number(self, name: str, value: Any) -> float | int:
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        whole = isinstance(self.default, int)
        if not (math.isfinite(number) and self.low <= number <= self.high) or (whole and number % 1):
            span = f"from {self.low:g} to {self.high:g}" if math.isfinite(self.high) else f"of {self.low:g} or more"
            raise InputError(f"setting {name} must be a {'whole ' * whole}number {span}, not {value!r}")
        return int(number) if whole else number


def _checked_list(name: str, value: Any) -> tuple[str, ...]:
    """Entries as text. A mapping gives `key:value` entries."""
    if isinstance(value, str):
        value = value.strip().strip("[]").split(",")
    elif isinstance(value, Mapping):
        value = [f"{key}:{entry}" for key, entry in value.items()]
    entries = list(value) if isinstance(value, Iterable) else [value]
    if not all(isinstance(entry, str | numbers.Real) for entry in entries):
        raise InputError(f"setting {name} must be a flat list of words or numbers")
    return tuple(text for entry in entries if (text := str(entry).strip()))


def setting(default: Value, help: str, low: float = 0, high: float = math.inf, choices: tuple[str, ...] = ()) -> Value:
    """Declare a field of `Config`."""
    declaration = Setting(default, help, low, high, choices)
    return cast(Value, dataclasses.field(default=default, metadata={"setting": declaration}))


def per_cue_numbers(name: str, entries: tuple[str, ...]) -> dict[str, float]:
    """Parse the `cue:number` entries of the setting `name`."""
    parsed = {}
    for entry in entries:
        cue, _, number = entry.rpartition(":")
        if not cue:
            raise InputError(f"setting {name} takes entries such as number:0.5, not {entry!r}")
        parsed[cue.strip()] = Setting(0.0, "", high=100).checked(f"{name} for {cue}", number)
    return parsed
