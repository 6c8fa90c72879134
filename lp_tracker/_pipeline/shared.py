"""What the batch driver and the stream decide alike."""

from typing import Any

from lp_tracker._association.graph import TrackGraph
from lp_tracker._cues.summaries import has_lasting_cue
from lp_tracker._cues.table import CueTable
from lp_tracker._pipeline.protocols import Associator, Source
from lp_tracker._settings.config import Config


def propagates(associator: Associator, config: Config, table: CueTable) -> bool:
    """Whether anything but the links could say who a track is. A roster or a cap asks for that of any Associator."""
    return (
        bool(config.roster or config.max_identities)
        or table.pin_column >= 0
        or (associator.reidentifies and has_lasting_cue(table))
    )


def fitted_of(source: Source[Any], associator: Associator, graph: TrackGraph) -> dict[str, float]:
    return associator.fitted(graph) | source.fitted(graph)
