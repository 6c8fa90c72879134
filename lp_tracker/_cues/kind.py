"""What the tracker needs to know about a kind of cue."""

from typing import Any, ClassVar

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records
from lp_tracker._base.jit import inner
from lp_tracker._cues.vocabulary import Vocabulary
from lp_tracker._data.readings import Cue
from lp_tracker._data.results import Reading
from lp_tracker._settings.config import Config

OWN_PAST, OWN_RECENT, OTHER_TRACK = range(3)  # what a reading is compared with, to learn how telling its cue is
SAMPLES, SUM, SQUARES = range(3)  # of a cue's `same` and `other`


class Kind:
    """A file in `kinds` defines one subclass. It is never instantiated.

    A cue's `spec` has the fields of `switch.CUE`, and the cue has the columns from `spec.start` on in every summary.
    The first of them is 0 until the cue has been read. The functions from `count` on are compiled into kernels.
    """

    fields: ClassVar[dict[str, Any]] = {}  # its own in a spec, for what it learns

    @staticmethod
    def takes(name: str, cue: Cue) -> bool:
        """Whether a cue is of this kind. A subclass is asked before its base."""
        raise NotImplementedError

    @staticmethod
    def form(cue: Cue) -> str:
        """In words, what must not change from one frame to the next."""
        raise NotImplementedError

    @staticmethod
    def prepare(spec: Record, cue: Cue, config: Config) -> None:
        """Set a new cue's width, what it can do, and what is assumed of it."""
        raise NotImplementedError

    @staticmethod
    def encode(spec: Record, cue: Cue, rows: IntArray, summaries: FloatArray, vocabulary: Vocabulary) -> None:
        """Write the reading of each of `rows` into its summary; where there is none, leave that as it is."""
        raise NotImplementedError

    @staticmethod
    def describe(
        spec: Records, summaries: FloatArray, seconds: FloatArray, vocabulary: Vocabulary
    ) -> dict[int, Reading]:
        """What `Votes` say in words, by row. The spec comes in an array of one."""
        return {}

    @staticmethod
    def codes(spec: Record, summaries: FloatArray) -> FloatArray:
        """The vocabulary's codes that each summary holds, the most read first."""
        return summaries[:, :0]

    @staticmethod
    def make_certain(spec: Record, summaries: FloatArray) -> None:
        """Turn each summary's one reading into its target's known value. Only a roster's cues are asked."""
        raise NotImplementedError

    @staticmethod
    def keys(text: str) -> list[Any]:
        """Texts that are near to each other have one of these in common."""
        return []

    @staticmethod
    def points(spec: Record, summaries: FloatArray) -> FloatArray:
        """For a kind that has no keys: coordinates in which alike summaries are near to each other."""
        return summaries[:, :0]

    @staticmethod
    def fitted(spec: Record) -> dict[str, float]:
        return {}

    @staticmethod
    def count(spec: Record, summary: FloatArray) -> float:
        """How many readings the summary holds."""
        raise NotImplementedError

    @staticmethod
    def add(spec: Record, summary: FloatArray, added: FloatArray, memory: float, share: float) -> None:
        """Fade `summary` by the factor `memory`, and add a `share`, perhaps negative, of one that is not empty."""
        raise NotImplementedError

    @staticmethod
    def log_ratio(spec: Record, first: FloatArray, second: FloatArray, sharpness: float) -> float:
        """The log-likelihood ratio that two summaries, neither empty, come from one target."""
        raise NotImplementedError

    @staticmethod
    def identity_ratio(
        spec: Record,
        vocabulary: Vocabulary,
        first: FloatArray,
        second: FloatArray,
        first_rate: float,
        second_rate: float,
    ) -> float:
        """The same for two summaries of votes, across any gap. Either may be empty. A rate is the votes expected."""
        raise NotImplementedError

    @staticmethod
    def compare(spec: Record, vocabulary: Vocabulary, relation: int, reading: FloatArray, summary: FloatArray) -> None:
        """Note how a reading compares with a summary that is not empty: OWN_PAST, OWN_RECENT or OTHER_TRACK."""

    @staticmethod
    def learn(spec: Record, reading: FloatArray) -> None:
        """Refit the cue, after the comparisons of one more reading."""


@inner
def note_sample(sums: FloatArray, sample: float, worth: float) -> None:
    sums[SAMPLES] += worth
    sums[SUM] += worth * sample
    sums[SQUARES] += worth * sample * sample
