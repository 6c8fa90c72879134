"""A user's pins. They travel as a cue does, but are no evidence: they are constraints on the labels."""

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records
from lp_tracker._cues.kind import Kind
from lp_tracker._cues.vocabulary import Vocabulary
from lp_tracker._data.readings import PIN_CUE, Cue, Readings
from lp_tracker._data.results import Reading
from lp_tracker._settings.config import Config


class Pin(Kind):
    """A summary holds the code of its latest name."""

    @staticmethod
    def takes(name: str, cue: Cue) -> bool:
        return name == PIN_CUE

    @staticmethod
    def form(cue: Cue) -> str:
        return "pins"

    @staticmethod
    def prepare(spec: Record, cue: Cue, config: Config) -> None:
        spec.width, spec.weight = 1, 0.0

    @staticmethod
    def encode(spec: Record, cue: Cue, rows: IntArray, summaries: FloatArray, vocabulary: Vocabulary) -> None:
        assert isinstance(cue, Readings)
        codes = vocabulary.codes_of(cue.values[rows].tolist())
        summaries[codes > 0, spec["start"]] = codes[codes > 0]

    @staticmethod
    def describe(
        spec: Records, summaries: FloatArray, seconds: FloatArray, vocabulary: Vocabulary
    ) -> dict[int, Reading]:
        codes = summaries[:, spec["start"][0]].astype(int).tolist()
        return {row: Reading(vocabulary.texts[code], 1.0) for row, code in enumerate(codes) if code}

    @staticmethod
    def codes(spec: Record, summaries: FloatArray) -> FloatArray:
        return summaries[:, spec.start : spec.start + 1]

    @staticmethod
    def count(spec: Record, summary: FloatArray) -> float:
        return 1.0 if summary[spec.start] else 0.0

    @staticmethod
    def add(spec: Record, summary: FloatArray, added: FloatArray, memory: float, share: float) -> None:
        summary[spec.start] = added[spec.start]

    @staticmethod
    def log_ratio(spec: Record, first: FloatArray, second: FloatArray, sharpness: float) -> float:
        return 0.0
