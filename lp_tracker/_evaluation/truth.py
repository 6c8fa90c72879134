"""The truth's files, and the rules that say which of their rows count."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray
from lp_tracker._base.errors import log
from lp_tracker._data.results import Tracks
from lp_tracker._evaluation.comparison import Comparison, compare
from lp_tracker._formats.inputs import RIG_FILE
from lp_tracker._formats.numbers import is_number, to_number
from lp_tracker._formats.seqinfo import read_seqinfo
from lp_tracker._formats.tables import read_table
from lp_tracker._formats.text import blamed_on, error_at
from lp_tracker._formats.tracks import tracks_of

TRUTH_FOLDER = "gt"
TRUTH_FILES = (Path(TRUTH_FOLDER, "ground.csv"), Path(TRUTH_FOLDER, "gt.txt"))

# MOTChallenge's classes. A box on a distractor is neither right nor wrong.
_PEDESTRIAN, _RIDER, _VEHICLE, _STATIC_PERSON, _DISTRACTOR, _REFLECTION, _CROWD = 1, 2, 6, 7, 8, 12, 13
DISTRACTOR_CLASSES = {
    "plain": (),
    "mot17": (_RIDER, _STATIC_PERSON, _DISTRACTOR, _REFLECTION),
    "mot20": (_RIDER, _STATIC_PERSON, _DISTRACTOR, _REFLECTION, _VEHICLE),
}
_RULES_BY_NAME = {"MOT16": "mot17", "MOT17": "mot17", "MOT20": "mot20"}


@dataclass
class Truth:
    tracks: Tracks
    rules: str  # a key of DISTRACTOR_CLASSES, or "ground"
    scored: BoolArray | None = None
    distractors: BoolArray | None = None
    area: FloatArray | None = None

    def compared_with(self, tracks: Tracks) -> list[Comparison]:
        """On the ground, only the rig's area and the span of frames that the truth covers count."""
        truth = self.tracks
        if truth.points is not None and tracks.points is not None:
            truth, tracks = _inside(truth, self.area), _inside(tracks, self.area)
            if len(truth):
                tracks = tracks[(tracks.frames >= truth.frames.min()) & (tracks.frames <= truth.frames.max())]
        return compare(truth, tracks, self.scored, self.distractors)


def truth_file_in(folder: Path) -> Path | None:
    return next((folder / name for name in TRUTH_FILES if (folder / name).exists()), None)


def read_truth(path: Path, rules: str = "auto", class_name: str | None = None) -> Truth:
    """Read a file of truth. If it lies in a `gt` folder, the sequence or rig around it has a say."""
    table = read_table(path, ("id", "score", "class", "mot_class")).of_class(class_name)
    tracks = tracks_of(table)
    parent = path.absolute().parent
    home = parent.parent if parent.name == TRUTH_FOLDER else None
    if table.is_on_ground:
        return Truth(tracks, "ground", area=_area_of(home))
    scored = tracks.scores != 0
    names = table.extras.get("class", table.extras.get("mot_class", np.full(len(tracks), "")))[tracks.rows]
    numbers = {name: to_number(name) if name and is_number(name) else np.nan for name in set(names)}
    classes = np.array([numbers[name] for name in names])
    has_classes = np.isin(classes, range(_PEDESTRIAN, _CROWD + 1)).all()
    if rules == "auto":
        rules = _fitting_rules(path, home, classes, scored) if has_classes else "plain"
    if rules == "plain":
        return Truth(tracks, rules, scored)
    if not has_classes:
        raise error_at(path, None, f"the {rules} rules need a class from 1 to {_CROWD} in each row's eighth column")
    return Truth(tracks, rules, scored & (classes == _PEDESTRIAN), np.isin(classes, DISTRACTOR_CLASSES[rules]))


def _fitting_rules(path: Path, home: Path | None, classes: FloatArray, scored: BoolArray) -> str:
    """By the sequence's name if that tells, and else by content: MOTChallenge scores no class but pedestrians."""
    for name in (read_seqinfo(home).name, home.resolve().name) if home else (path.name,):
        for benchmark, rules in _RULES_BY_NAME.items():
            if name.upper().startswith(benchmark):
                return rules
    others = classes != _PEDESTRIAN
    if not others.any() or scored[others].any():
        return "plain"
    if _CROWD in classes:
        return "mot20"
    if _VEHICLE in classes:
        log.warning("%s: using the MOT17 rules; those of MOT20 (--rules mot20) would excuse class 6 too", path)
    return "mot17"


def _area_of(rig: Path | None) -> FloatArray | None:
    if rig is None or not (rig / RIG_FILE).exists():
        return None
    from lp_tracker._formats.rig_file import read_rig_file

    with blamed_on(rig):
        area = read_rig_file(rig).area
    return None if area is None else np.reshape(area, (2, 2))


def _inside(tracks: Tracks, area: FloatArray | None) -> Tracks:
    return tracks if area is None else tracks[((tracks.points >= area[0]) & (tracks.points <= area[1])).all(axis=1)]
