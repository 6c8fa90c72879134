"""The cues that have been read so far: their columns in a summary, and what has been learned of each."""

import functools
import itertools
import zlib
from collections.abc import Iterator, Mapping

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records
from lp_tracker._base.capacity import Capacity, sized
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_CUES
from lp_tracker._base.struct import Struct
from lp_tracker._cues.kind import Kind
from lp_tracker._cues.switch import CUE, KINDS
from lp_tracker._cues.vocabulary import Vocabulary
from lp_tracker._data.pins import NO_TARGET
from lp_tracker._data.readings import CLASS_CUE, PIN_CUE, Cue, Readings, has_reading
from lp_tracker._data.results import Identity, Reading
from lp_tracker._settings.config import Config
from lp_tracker._settings.declare import per_cue_numbers
from lp_tracker._settings.tuned.cues import ROSTER_READINGS


class CueTable(Struct):
    """A cue gets its columns when it is first read. A rig's passes share one table."""

    specs: Records
    vocabulary: Vocabulary
    no_target: float  # the code of the pin that says so
    pin_column: int  # −1 while there is no pin

    def __init__(self, config: Config) -> None:
        self.cues, self.columns = Capacity(), Capacity()  # with none to spare
        self.specs, self.width = sized(CUE, self.cues), 0
        self.pin_column = self.no_target = -1
        self.index: dict[str, int] = {}
        self._keys: dict[tuple[type[Kind], str], list[int]] = {}  # offline, by text
        self._kinds: dict[str, tuple[type[Kind], str]] = {}  # with the cue's form
        self._config, self.vocabulary = config, Vocabulary()
        if config.roster:
            self.admit({name: Readings(["?"]) for name in config.roster_cues})

    def check(self, cues: Mapping[str, Cue]) -> None:
        """Refuse a cue that has changed its kind or width, and too many cues."""
        for name, cue in cues.items():
            if name in self.index and not self._fits(name, cue) and has_reading(cue).any():
                raise InputError(f"cue {name!r} was {self._kinds[name][1]}, and is now {_kind_of(name, cue).form(cue)}")
        if len((self.index.keys() | cues.keys()) - {CLASS_CUE, PIN_CUE}) > MAX_CUES:
            raise InputError(f"there are more cues than the limit of {MAX_CUES}")

    def admit(self, cues: Mapping[str, Cue]) -> None:
        """Give columns to the cues that have none yet."""
        for name, cue in cues.items():
            if name not in self.index and has_reading(cue).any():
                kind = _kind_of(name, cue)
                self.index[name], self._kinds[name] = len(self.specs), (kind, kind.form(cue))
                self.cues.reserve(len(self.specs) + 1)
                spec = self.specs[-1]
                spec.kind, spec.start = KINDS.index(kind), self.width
                spec.weight = per_cue_numbers("cue_weights", self._config.cue_weights).get(name, 1.0)
                kind.prepare(spec, cue, self._config)
                if name == PIN_CUE:
                    self.pin_column, (self.no_target,) = self.width, self.vocabulary.codes_of([NO_TARGET], True)
                self.columns.reserve(self.width + int(spec.width))
                self.width = self.columns.size
                self.__dict__.pop("_spec_of", None)

    def new_summaries(self, count: int) -> FloatArray:
        return np.zeros((count, self.width), np.float32)

    def encode(self, cues: Mapping[str, Cue], rows: IntArray, summaries: FloatArray) -> FloatArray:
        """Write the readings of `rows` into `summaries`, one each, and return these. Other columns stay as they are."""
        for name, cue in cues.items():
            if name in self.index and self._fits(name, cue):
                self._kinds[name][0].encode(self._spec_of[name], cue, rows, summaries, self.vocabulary)
        return summaries

    def roster_summaries(self, certain: bool) -> FloatArray:
        """One for each entry of the roster, whose values are `certain`, or else read very often."""
        names, roster = self._config.roster_cues, self._config.roster
        entries = [entry.split("/") if len(names) > 1 else [entry] for entry in roster]
        cues = {name: Readings(values) for name, values in zip(names, zip(*entries, strict=True), strict=False)}
        for cue in cues.values():
            cue.confidences *= ROSTER_READINGS
        summaries = self.encode(cues, np.arange(len(roster)), self.new_summaries(len(roster)))
        for name in cues if certain else ():
            self._kinds[name][0].make_certain(self.specs[self.index[name]], summaries)
        return summaries

    def describe(self, ids: IntArray, summaries: FloatArray, seconds: FloatArray) -> dict[int, Identity]:
        """Who each summary of votes is."""
        readings: list[dict[str, Reading]] = [{} for _ in ids]
        for name, index in self.index.items():
            spec = self.specs[index : index + 1]
            for row, reading in self._kinds[name][0].describe(spec, summaries, seconds, self.vocabulary).items():
                readings[row][name] = reading
        classes, names = (
            [each.pop(name).value if name in each else None for each in readings] for name in (CLASS_CUE, PIN_CUE)
        )
        return dict(zip(ids.tolist(), map(Identity, classes, readings, names), strict=True))

    def keys_of(self, summaries: FloatArray) -> Iterator[tuple[IntArray, IntArray]]:
        """For each cue that names: rows, and keys that they share with the rows whose most read text is near."""
        for _, kind, spec in self._each():
            if spec.names:
                keys = [self._keys_of(kind, code) for code in kind.codes(spec, summaries)[:, 0].astype(int).tolist()]
                rows = np.repeat(np.arange(len(keys)), [len(each) for each in keys])
                yield rows, np.fromiter(itertools.chain.from_iterable(keys), np.int64, len(rows))

    def points_of(self, summaries: FloatArray) -> Iterator[tuple[Record, IntArray, FloatArray]]:
        """For each cue that has coordinates: its spec, the rows in which it was read, and their points."""
        for _, kind, spec in self._each():
            if (points := kind.points(spec, summaries)).size:
                rows = np.flatnonzero(summaries[:, spec.start])
                yield spec, rows, points[rows]

    def _keys_of(self, kind: type[Kind], code: int) -> list[int]:
        text = self.vocabulary.texts[code]
        if (kind, text) not in self._keys:
            keys = kind.keys(text) if code else []
            self._keys[kind, text] = sorted({zlib.crc32(ascii(key).encode()) for key in keys})
        return self._keys[kind, text]

    def forget_unused(self, *summaries: FloatArray) -> None:
        """Keep the vocabulary bounded: texts that none of `summaries` holds give their codes back."""
        if self.vocabulary.is_crowded:
            held = (np.unique(kind.codes(spec, each)) for _, kind, spec in self._each() for each in summaries)
            self.vocabulary.keep({self.no_target, *(code for codes in held for code in codes.tolist())})

    def fitted(self) -> dict[str, float]:
        figures = ((name, kind.fitted(spec)) for name, kind, spec in self._each())
        return {f"{name} {figure}": float(value) for name, each in figures for figure, value in each.items()}

    @functools.cached_property
    def _spec_of(self) -> dict[str, Record]:
        """Looking one up takes as long as encoding a frame."""
        return {name: self.specs[index] for name, index in self.index.items()}

    def _each(self) -> Iterator[tuple[str, type[Kind], Record]]:
        return ((name, self._kinds[name][0], self.specs[index]) for name, index in self.index.items())

    def _fits(self, name: str, cue: Cue) -> bool:
        kind, form = self._kinds[name]
        return kind.takes(name, cue) and kind.form(cue) == form


def _kind_of(name: str, cue: Cue) -> type[Kind]:
    return next(kind for kind in KINDS if kind.takes(name, cue))
