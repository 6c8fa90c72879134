"""The columns of a categorical cue: the codes of its most frequent values, and then their counts.

With a roster there is one more, for the value that an identity is known to have.
"""

from lp_tracker._base.arrays import FloatArray, Record
from lp_tracker._base.jit import inner
from lp_tracker._settings.tuned.cues import TOP_VALUES


@inner
def total_count(spec: Record, summary: FloatArray) -> float:
    total = 0.0
    for slot in range(spec.start, spec.start + TOP_VALUES):
        total += summary[slot + TOP_VALUES]
    return total


@inner
def count_of_value(spec: Record, summary: FloatArray, code: float) -> float:
    for slot in range(spec.start, spec.start + TOP_VALUES):
        if summary[slot] == code:
            return summary[slot + TOP_VALUES]
    return 0.0


@inner
def top_value(spec: Record, summary: FloatArray) -> float:
    """Its code, or 0 if nothing was read."""
    best, most = 0.0, 0.0
    for slot in range(spec.start, spec.start + TOP_VALUES):
        if summary[slot + TOP_VALUES] > most:
            best, most = summary[slot], summary[slot + TOP_VALUES]
    return best


@inner
def certain_value(spec: Record, summary: FloatArray) -> float:
    return summary[spec.start + 2 * TOP_VALUES] if spec.width > 2 * TOP_VALUES else 0.0


@inner
def count_value(summary: FloatArray, start: int, code: float, count: float) -> None:
    """The Misra–Gries summary: a value that finds no slot wears all down, so a majority always survives.

    A negative count takes readings out again, as far as they have survived.
    """
    weakest = start
    for slot in range(start, start + TOP_VALUES):
        if summary[slot] == code:
            summary[slot + TOP_VALUES] = max(summary[slot + TOP_VALUES] + count, 0.0)
            return
        if summary[slot + TOP_VALUES] < summary[weakest + TOP_VALUES]:
            weakest = slot
    if count < 0:
        return
    worn = min(count, summary[weakest + TOP_VALUES])
    for slot in range(start, start + TOP_VALUES):
        summary[slot + TOP_VALUES] -= worn
    if count > worn:
        summary[weakest], summary[weakest + TOP_VALUES] = code, count - worn
