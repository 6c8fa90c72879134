"""What the batch driver and the stream decide alike."""

from typing import Any

from lp_tracker._association.graph import TrackGraph
from lp_tracker._cues.table import CueTable
from lp_tracker._pipeline.protocols import Associator, Source
from lp_tracker._settings.config import Config


def reidentifies(associator: Associator, config: Config, table: CueTable) -> bool:
    """A roster or a cap cannot be kept without re-identification, whatever the Associator."""
    return (associator.reidentifies and table.identifies) or bool(config.roster or config.max_identities)


def fitted_of(source: Source[Any], associator: Associator, graph: TrackGraph) -> dict[str, float]:
    return associator.fitted(graph) | source.fitted(graph)
