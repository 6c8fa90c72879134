"""Which columns of a pool belong to which cue, and the codes that stand for categories."""

from collections.abc import Mapping

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, TextArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_CUES
from lp_tracker._data.readings import Cue, Readings
from lp_tracker._data.results import Identity, Reading
from lp_tracker._graphs.pools import CATEGORY, CLASS, CUE, FREQUENCY_BINS, SLOTS, VECTOR
from lp_tracker._graphs.trust import PRIOR_AGREEMENT, PRIOR_CHANCE
from lp_tracker._settings.config import Config
from lp_tracker._settings.declare import per_cue_numbers

CLASS_NAME = "\0class"  # classes are pooled like a cue, under a name that no cue has
EMBEDDING_WIDTH = 8  # from here on a vector is an embedding, whose length means nothing
ROSTER_READINGS = 100.0  # what a roster entry is worth
SPARE_CODES = 4096  # unused categories that may pile up before they are forgotten


def with_classes(cues: Mapping[str, Cue], classes: TextArray | None) -> Mapping[str, Cue]:
    if classes is None:
        return cues
    readings = Readings(())
    readings.values, readings.confidences = classes, np.ones(len(classes))
    return {**cues, CLASS_NAME: readings}


class Columns:
    """Cues get their columns when they are first read."""

    def __init__(self, config: Config) -> None:
        self.specs = np.zeros(0, CUE)
        self.width = 0
        self.index: dict[str, int] = {}
        self._layout: list[tuple[int, int, int]] = []  # kind, start and width, faster to read than `specs`
        self._config = config
        self._codes: dict[str | None, int] = {None: 0}
        self._free_codes: list[int] = []
        self._code_limit = SPARE_CODES
        if config.roster:
            self.admit({name: Readings(["?"]) for name in config.roster_cues})

    def check(self, cues: Mapping[str, Cue]) -> None:
        """Refuse a cue that has changed its kind or width."""
        for name, cue in cues.items():
            if name in self.index and _has_readings(cue):
                kind, _, width = self._layout[self.index[name]]
                known, given = width - 1 if kind == VECTOR else 0, 0 if isinstance(cue, Readings) else cue.shape[1]
                if known != given:
                    was, now = (f"a vector of {size}" if size else "categorical" for size in (known, given))
                    raise InputError(f"cue {name!r} was {was}, and is now {now}")
        if len((self.index.keys() | cues.keys()) - {CLASS_NAME}) > MAX_CUES:
            raise InputError(f"there are more cues than the limit of {MAX_CUES}")

    def admit(self, cues: Mapping[str, Cue]) -> bool:
        """Give columns to the cues that have none yet, and return whether there were any."""
        new = {name: cue for name, cue in cues.items() if name not in self.index and _has_readings(cue)}
        for name, cue in new.items():
            kind = CLASS if name == CLASS_NAME else CATEGORY if isinstance(cue, Readings) else VECTOR
            width = 2 * SLOTS if isinstance(cue, Readings) else 1 + cue.shape[1]
            self.index[name] = len(self.specs)
            self._layout.append((kind, self.width, width))
            self.specs = np.array([*self.specs, np.zeros((), CUE)], CUE)
            spec = self.specs[-1]
            spec.kind, spec.start, spec.width = kind, self.width, width
            spec.weight = per_cue_numbers("cue_weights", self._config.cue_weights).get(name, 1.0)
            spec.normalised = kind == VECTOR and width > EMBEDDING_WIDTH
            spec.joins = kind == CATEGORY or (kind == VECTOR and self._config.rejoin_on_vectors)
            spec.trust, spec.rarity = PRIOR_AGREEMENT, PRIOR_CHANCE
            self.width += width
        return bool(new)

    def write(self, cues: Mapping[str, Cue], rows: IntArray, pools: FloatArray) -> None:
        """Write the readings of `rows` into `pools`, one each; where there is none, the pool stays as it is."""
        for name, cue in cues.items():
            if name not in self.index:
                continue
            kind, start, width = self._layout[self.index[name]]
            if isinstance(cue, Readings) and kind != VECTOR:
                codes = self._codes_of(cue.values[rows].tolist())
                read = codes.nonzero()[0]
                pools[read, start], pools[read, start + SLOTS] = codes[read], cue.confidences[rows[read]]
            elif not isinstance(cue, Readings) and kind == VECTOR and cue.shape[1] == width - 1:
                read = np.isfinite(cue[rows, 0]).nonzero()[0]
                vectors = cue[rows[read]]
                if width > EMBEDDING_WIDTH:
                    lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors, dtype=np.float64))
                    read, vectors = read[lengths > 0], vectors[lengths > 0] / lengths[lengths > 0, None]
                pools[read, start], pools[read, start + 1 : start + width] = 1, vectors

    def roster_pools(self) -> FloatArray:
        """One pool for each entry of the roster."""
        names, roster = self._config.roster_cues, self._config.roster
        pools = np.zeros((len(roster), self.width), np.float32)
        entries = [entry.split("/") if len(names) > 1 else [entry] for entry in roster]
        cues = {name: Readings(values) for name, values in zip(names, zip(*entries, strict=True), strict=False)}
        self.write(cues, np.arange(len(roster)), pools)
        for name in cues:
            pools[:, self._layout[self.index[name]][1] + SLOTS] *= ROSTER_READINGS
        return pools

    def identities(self, ids: IntArray, pools: FloatArray, sharpness: float) -> dict[int, Identity]:
        """Who each pool is."""
        values = {code: value for value, code in self._codes.items() if value is not None}
        classes: dict[int, str] = {}
        readings: list[dict[str, Reading]] = [{} for _ in ids]
        for name, index in self.index.items():
            spec, (kind, start, _) = self.specs[index], self._layout[index]
            if kind == VECTOR:
                continue
            codes, counts = pools[:, start : start + SLOTS].astype(int), pools[:, start + SLOTS : start + 2 * SLOTS]
            chances = np.minimum(spec.rarity * np.sqrt(spec.value_counts[codes % FREQUENCY_BINS].clip(1)), 1)
            excess = chances * ((1.0 + counts.astype(float)) ** (sharpness * spec.trust) - 1)
            for row in np.flatnonzero(counts.max(axis=1) > 0).tolist():
                top = counts[row].argmax()
                if kind == CLASS:
                    classes[row] = values[codes[row, top]]
                else:
                    confidence = (chances[row, top] + excess[row, top]) / (1 + excess[row].sum())
                    readings[row][name] = Reading(values[codes[row, top]], float(confidence))
        return {id_: Identity(classes.get(row), readings[row]) for row, id_ in enumerate(ids.tolist())}

    def forget_unused(self, *pools: FloatArray) -> None:
        """Keep the vocabulary bounded: categories that none of `pools` holds give their codes back."""
        if len(self._codes) < self._code_limit:
            return
        starts = [start for kind, start, _ in self._layout if kind != VECTOR]
        used = {0}.union(*(np.unique(each[:, at : at + SLOTS]).tolist() for each in pools for at in starts))
        self._free_codes += [code for code in self._codes.values() if code not in used]
        self._codes = {value: code for value, code in self._codes.items() if code in used}
        self._code_limit = 2 * len(self._codes) + SPARE_CODES

    def _codes_of(self, values: list[str | None]) -> FloatArray:
        for value in dict.fromkeys(values):
            if value not in self._codes:
                self._codes[value] = self._free_codes.pop() if self._free_codes else len(self._codes)
        return np.fromiter(map(self._codes.__getitem__, values), np.float32, len(values))


def _has_readings(cue: Cue) -> bool:
    if isinstance(cue, Readings):
        return any(value is not None for value in cue.values)
    return bool(np.isfinite(cue[:, :1]).any())
