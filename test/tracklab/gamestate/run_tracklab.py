"""The `tracklab` command, on Python 3.9 too, with this folder's configuration and without its models' packages."""

import importlib
import sys
import types
from pathlib import Path

import tracklab
from tracklab.main import main

USED = {
    "SoccerNetGameState": "dataset.soccernet.soccernet_game_state",
    "TrackEvalEvaluator": "eval.trackeval_evaluator",
    "MajorityVoteTracklet": "tracklet_agg.majority_vote_api",
}


def import_only_the_used_wrappers():
    """These packages' `__init__` would import every model."""
    for name in ("wrappers", "wrappers.dataset", "wrappers.dataset.soccernet", "wrappers.eval"):
        package = sys.modules[f"tracklab.{name}"] = types.ModuleType(f"tracklab.{name}")
        package.__path__ = [str(Path(tracklab.__path__[0], *name.split(".")))]
    sys.modules["SoccerNet.Downloader"] = types.SimpleNamespace(SoccerNetDownloader=None)
    for name, module in USED.items():
        found = getattr(importlib.import_module(f"tracklab.wrappers.{module}"), name)
        setattr(sys.modules["tracklab.wrappers"], name, found)


import_only_the_used_wrappers()
if __name__ == "__main__":
    sys.argv.insert(1, f"--config-dir={Path(__file__).parent}")
    main()
