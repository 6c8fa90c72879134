"""The cues that have been read so far: their columns in a summary, and what has been learned of each."""

from collections.abc import Iterator, Mapping

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records, grown
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_CUES
from lp_tracker._base.struct import Struct
from lp_tracker._cues.kind import Kind
from lp_tracker._cues.switch import CUE, KINDS
from lp_tracker._cues.vocabulary import Vocabulary
from lp_tracker._data.readings import CLASS_CUE, Cue, Readings, has_reading
from lp_tracker._data.results import Identity, Reading
from lp_tracker._settings.config import Config
from lp_tracker._settings.declare import per_cue_numbers
from lp_tracker._settings.tuned.cues import ROSTER_READINGS


class CueTable(Struct):
    """A cue gets its columns when it is first read. A rig's passes share one table."""

    specs: Records

    def __init__(self, config: Config) -> None:
        self.specs, self.width = np.zeros(0, CUE), 0
        self.identifies = False  # whether any cue does
        self.index: dict[str, int] = {}
        self._kinds: dict[str, tuple[type[Kind], str]] = {}  # with the cue's form
        self._config, self._vocabulary = config, Vocabulary()
        if config.roster:
            self.admit({name: Readings(["?"]) for name in config.roster_cues})

    def check(self, cues: Mapping[str, Cue]) -> None:
        """Refuse a cue that has changed its kind or width, and too many cues."""
        for name, cue in cues.items():
            if name in self.index and not self._fits(name, cue) and has_reading(cue).any():
                raise InputError(f"cue {name!r} was {self._kinds[name][1]}, and is now {_kind_of(name, cue).form(cue)}")
        if len((self.index.keys() | cues.keys()) - {CLASS_CUE}) > MAX_CUES:
            raise InputError(f"there are more cues than the limit of {MAX_CUES}")

    def admit(self, cues: Mapping[str, Cue]) -> None:
        """Give columns to the cues that have none yet."""
        for name, cue in cues.items():
            if name not in self.index and has_reading(cue).any():
                kind = _kind_of(name, cue)
                self.index[name], self._kinds[name] = len(self.specs), (kind, kind.form(cue))
                self.specs = grown(self.specs, len(self.specs) + 1)
                spec = self.specs[-1]
                spec.kind, spec.start = KINDS.index(kind), self.width
                spec.weight = per_cue_numbers("cue_weights", self._config.cue_weights).get(name, 1.0)
                kind.prepare(spec, cue, self._config)
                self.width, self.identifies = self.width + int(spec.width), self.identifies or bool(spec.identifies)

    def new_summaries(self, count: int) -> FloatArray:
        return np.zeros((count, self.width), np.float32)

    def encode(self, cues: Mapping[str, Cue], rows: IntArray, summaries: FloatArray) -> FloatArray:
        """Write the readings of `rows` into `summaries`, one each, and return these. Other columns stay as they are."""
        for name, cue in cues.items():
            if name in self.index and self._fits(name, cue):
                self._kinds[name][0].encode(self.specs[self.index[name]], cue, rows, summaries, self._vocabulary)
        return summaries

    def roster_summaries(self) -> FloatArray:
        """One for each entry of the roster."""
        names, roster = self._config.roster_cues, self._config.roster
        entries = [entry.split("/") if len(names) > 1 else [entry] for entry in roster]
        cues = {name: Readings(values) for name, values in zip(names, zip(*entries, strict=True), strict=False)}
        for cue in cues.values():
            cue.confidences *= ROSTER_READINGS
        return self.encode(cues, np.arange(len(roster)), self.new_summaries(len(roster)))

    def describe(self, ids: IntArray, summaries: FloatArray, sharpness: float) -> dict[int, Identity]:
        """Who each summary is."""
        readings: list[dict[str, Reading]] = [{} for _ in ids]
        for name, kind, spec in self._each():
            for row, reading in kind.describe(spec, summaries, sharpness, self._vocabulary).items():
                readings[row][name] = reading
        classes = [each.pop(CLASS_CUE).value if CLASS_CUE in each else None for each in readings]
        return dict(zip(ids.tolist(), map(Identity, classes, readings), strict=True))

    def names_in(self, summaries: FloatArray) -> Iterator[FloatArray]:
        """For each cue that names identities, the code that each summary has read most."""
        return (kind.codes(spec, summaries)[:, 0] for _, kind, spec in self._each() if spec.names)

    def forget_unused(self, *summaries: FloatArray) -> None:
        """Keep the vocabulary bounded: texts that none of `summaries` holds give their codes back."""
        if self._vocabulary.is_crowded:
            held = (np.unique(kind.codes(spec, each)) for _, kind, spec in self._each() for each in summaries)
            self._vocabulary.keep({code for codes in held for code in codes.tolist()})

    def fitted(self) -> dict[str, float]:
        figures = ((name, kind.fitted(spec)) for name, kind, spec in self._each())
        return {f"{name} {figure}": float(value) for name, each in figures for figure, value in each.items()}

    def _each(self) -> Iterator[tuple[str, type[Kind], Record]]:
        return ((name, self._kinds[name][0], self.specs[index]) for name, index in self.index.items())

    def _fits(self, name: str, cue: Cue) -> bool:
        kind, form = self._kinds[name]
        return kind.takes(name, cue) and kind.form(cue) == form


def _kind_of(name: str, cue: Cue) -> type[Kind]:
    return next(kind for kind in KINDS if kind.takes(name, cue))
