"""What each departure of the `paper` preset is worth: the preset with one setting back at the paper's value."""

import functools
from collections.abc import Iterator
from typing import Any

from common import print_table, sequences

import lp_tracker as lp
from lp_tracker._evaluation.scores import count, summary
from lp_tracker._evaluation.truth import read_truth, truth_file_in

PETS, STADTMITTE, CROSSING = "PETS09-S2L1", "TUD-Stadtmitte", "TUD-Crossing"
MOTION = {
    "gate_slack": 0,
    "height_weight": 0,
    "max_neighbors": 1024,
    "strongest_first": False,
    "min_confident": 1,
    "stray_gap": 0,
}
OUTPUT = {"fill_gaps": False, "smooth": False}
COLOR = {"color_feature": "histogram", "cue_quantile": 1, "cue_min_gap": 0, "cue_window": 0, "cue_alpha": 0.5}
ONLINE = {"mode": "online", "lag": 7}


@functools.cache
def read(name: str, color: bool, color_feature: str) -> lp.Detections:
    return lp.read(sequences(f"paper/{name}")[0], lp.Config(color=color, color_feature=color_feature))


def cell(name: str, settings: dict[str, Any]) -> str:
    config = lp.Config(preset="paper", **settings)
    tracks = lp.track(read(name, config.color, config.color_feature), config).tracks
    truth = read_truth(truth_file_in(sequences(f"paper/{name}")[0]))
    return "{MOTA:.1f} / {switches}".format(**summary([count(truth.compared_with(tracks), False)], on_ground=False))


def table(title: str, names: list[str], base: dict[str, Any], changes: list[dict[str, Any]]) -> None:
    def rows() -> Iterator[list[str]]:
        for change in [{}, *changes]:
            spelled = " ".join(f"{key}={value}".lower() for key, value in change.items())
            yield [spelled or "the preset", *(cell(name, base | change) for name in names)]

    print_table([title, *names], rows())


def singly_and_together(settings: dict[str, Any]) -> list[dict[str, Any]]:
    return [*({key: value} for key, value in settings.items()), settings]


if __name__ == "__main__":
    print("Each cell is MOTA / switches.\n")
    output = [*singly_and_together(OUTPUT), MOTION | OUTPUT]
    options = [{"merge_labels": True}, {"tracklets": "always"}]
    table("motion", [PETS, STADTMITTE, CROSSING], {}, singly_and_together(MOTION) + output + options)
    table("colour", [PETS, STADTMITTE], {"color": True}, [*singly_and_together(COLOR), OUTPUT])
    table("joint", [STADTMITTE, CROSSING], {"solver": "joint"}, [{"joint_start": "random"}])
    table("online, colour", [PETS], ONLINE | {"color": True}, [{"cue_sigma": 0.05}, {"estimate_sigma": True}])
