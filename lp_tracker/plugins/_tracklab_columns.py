"""Cues and classes from the columns of TrackLab's table of detections."""

import difflib
import logging
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lp_tracker._base.errors import log
from lp_tracker._data.readings import Readings, has_reading
from lp_tracker.plugins._shared import CONFIDENCE_SUFFIX, ReadingsScale

DEFAULT_CUES = ("jersey_number", "team", "embeddings")
RAW_SUFFIX = "_detection"  # of a reader's own readings, which TrackLab later pools over each track under the bare name
CLUSTER_SUFFIX = "_cluster"
_SOCCERNET_CATEGORY = r"^(player|goalkeeper|referee|ball|other)(?:_.*)?$"  # such as player_left_7


class CueColumns:
    """Finds the cues that were asked for in each video's table, and says once why one cannot be used."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = [names] if isinstance(names, str) else list(names or ())
        self._scale = ReadingsScale(logging.INFO)  # which TrackLab shows
        self._said: set[str] = set()
        # Most pipelines lack some of the default cues, and nobody has asked for those.
        self._expected = set() if tuple(self.names) == DEFAULT_CUES else set(self.names)

    def expect(self, columns: Iterable[str]) -> None:
        """Warn if the cues in these columns do not come, even if they are only defaults."""
        self._expected |= {column.removesuffix(RAW_SUFFIX) for column in columns}

    def cues_of(self, table: pd.DataFrame) -> dict[str, Any]:
        if "role" + RAW_SUFFIX in table:  # a game-state pipeline, which is scored on its numbers
            self.expect(["jersey_number"])
        return {name: cue for name in self.names if (cue := self._cue(table, name)) is not None}

    def _cue(self, table: pd.DataFrame, name: str) -> Any:
        suffixes = (RAW_SUFFIX,) if name + RAW_SUFFIX in table else ("", CLUSTER_SUFFIX)
        columns = [name + suffix for suffix in suffixes if name + suffix in table]
        for column in columns:
            values = values_of(table[column])
            if any(np.ndim(value) for value in values):
                visibilities = values_of(table["visibility_scores"]) if "visibility_scores" in table else None
                return list(map(_whole_body, values, visibilities or [None] * len(values)))
            readings = Readings(values)
            if not has_reading(readings).any():
                continue
            if _was_pooled(table, column, readings):
                self._warn(
                    name, f"{column} was pooled over an earlier tracker's ids; if not, name it {name}{RAW_SUFFIX}"
                )
                return None
            confidences = table.get(name + CONFIDENCE_SUFFIX)
            return readings if confidences is None else self._scale.readings(name, values, values_of(confidences))
        if name in self._expected:
            self._warn(name, f"{columns[0]} has no reading in this video" if columns else _why_absent(table, name))
        return None

    def _warn(self, name: str, cause: str) -> None:
        if name not in self._said:
            self._said.add(name)
            log.warning("tracking without the cue %r: %s", name, cause)


def values_of(column: pd.Series) -> list[Any]:
    """The column's entries, with None for each of the ways in which pandas marks a missing one."""
    return [None if missing else value for value, missing in zip(column, column.isna(), strict=True)]


def classes_of(table: pd.DataFrame) -> list[Any] | None:
    """In SoccerNet's truth a category spells the role, the team and the number. Only the role is a class."""
    if "category" in table:
        roles = table["category"].astype(str).str.extract(_SOCCERNET_CATEGORY, expand=False)
        if roles.notna().any() and roles.notna().equals(table["category"].notna()):
            return values_of(roles)
    return values_of(table["category_id"]) if "category_id" in table else None


def _why_absent(table: pd.DataFrame, name: str) -> str:
    others = {str(column).removesuffix(RAW_SUFFIX) for column in table}
    nearest = "".join(f" (the nearest is {each!r})" for each in difflib.get_close_matches(name, others, 1, 0.7))
    return f"there is no such column{nearest}; run the module that fills it before track, or take it out of cues"


def _was_pooled(table: pd.DataFrame, column: str, readings: Readings) -> bool:
    """A pooled column repeats its tracker's mistakes on every row, as if each were a reading of its own."""
    if column.endswith(RAW_SUFFIX) or _follows(table, "person_id", readings):  # only the truth has this id
        return False
    return column + CLUSTER_SUFFIX in table or _follows(table, "track_id", readings)


def _follows(table: pd.DataFrame, id_column: str, readings: Readings) -> bool:
    """Whether most readings lie in tracks that have one reading throughout."""
    if id_column not in table:
        return False
    codes, ids = pd.Series(pd.factorize(readings.values)[0]), pd.factorize(table[id_column])[0]
    tracks = codes.groupby(ids)
    steady = (ids >= 0) & (tracks.transform("nunique") == 1) & (tracks.transform("size") > 1)
    return bool(steady[codes >= 0].mean() > 0.5)


def _whole_body(embedding: Any, visibility: Any) -> Any:
    """TrackLab's part-based models give one row for each part, the whole foreground first."""
    if np.ndim(embedding) < 2:
        return embedding
    return embedding[0] if visibility is None or np.ravel(visibility)[0] > 0 else None
