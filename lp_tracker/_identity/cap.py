"""When `max_identities` leaves no new id, a track may have to take one that its cues do not name."""

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.jit import inner
from lp_tracker._cues.summaries import count_readings
from lp_tracker._cues.table import CueTable
from lp_tracker._settings.tuned.identity import CAP_OBJECTION


@inner
def least_score_under_cap(table: CueTable, summary: FloatArray) -> float:
    """An identity that has shown a name is taken only by a track that shows it too; any other, unless cues object."""
    _, _, naming = count_readings(table, summary)
    return 0.0 if naming > 0 else CAP_OBJECTION
