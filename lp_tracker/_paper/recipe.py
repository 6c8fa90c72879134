"""What the offline and the incremental method share: units, the kind of node, weights and the post-filter."""

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, TextArray
from lp_tracker._paper.graphs.exclusion import Exclusion, Spans, exclusion_graph
from lp_tracker._paper.solve.nodewise import NO_LABEL
from lp_tracker._settings.config import Config
from lp_tracker._settings.declare import per_cue_numbers
from lp_tracker._settings.tuned.paper import HALF_FRAME

NO_CLASS = -1
_FRAME_DECIMALS = 3


class Recipe:
    """The paper's settings, as they apply to boxes or to points."""

    def __init__(self, config: Config, in_image: bool) -> None:
        self.config, self.in_image = config, in_image
        self.uses_tracklets = config.tracklets == "always" or (config.tracklets == "points" and not in_image)
        self.motion_window = (config.tracklet_window if self.uses_tracklets else config.motion_window) + HALF_FRAME
        self.cue_min_gap = config.cue_min_gap + HALF_FRAME if config.cue_min_gap and not self.uses_tracklets else 0.0
        self._alphas = per_cue_numbers("cue_weights", config.cue_weights)
        self._class_codes: dict[str | None, int] = {None: NO_CLASS}

    def alpha(self, cue: str) -> float:
        return self._alphas.get(cue, self.config.cue_alpha) if self.config.use_cues else 0.0

    def positions(self, coordinates: FloatArray) -> FloatArray:
        """c, in pixels: a box's centre and weighted height, or a scaled point."""
        if not self.in_image:
            return np.column_stack([coordinates * self.config.pixels_per_meter, np.zeros(len(coordinates))])
        heights = coordinates[:, 3] - coordinates[:, 1]
        return np.column_stack([(coordinates[:, :2] + coordinates[:, 2:]) / 2, self.config.height_weight * heights])

    def exclusion(self, spans: Spans, frame_rate: float) -> Exclusion:
        config = self.config
        speed = config.max_speed if self.in_image else config.max_ground_speed * config.pixels_per_meter / frame_rate
        return exclusion_graph(spans, speed, config.gate_slack)

    def class_codes(self, classes: TextArray | None, count: int) -> IntArray:
        if classes is None:
            return np.full(count, NO_CLASS)
        return np.array([self._class_codes.setdefault(name, len(self._class_codes)) for name in classes], np.int64)

    def class_factors(self, kinds: IntArray, others: IntArray) -> FloatArray:
        """A change of class weakens a motion edge without cutting it, since detectors waver."""
        differ = (kinds != others) & (kinds != NO_CLASS) & (others != NO_CLASS)
        return np.where(differ, self.config.class_change, 1.0)

    def tallies(self, labels: IntArray, scores: FloatArray) -> tuple[IntArray, IntArray, IntArray]:
        """The distinct labels, each detection's index among them, and their detections: all, and confident."""
        names, indices, counts = np.unique(labels, return_inverse=True, return_counts=True)
        confident = np.bincount(indices[scores >= self.config.confident_score], minlength=len(names))
        return names, indices, np.stack([counts, confident], axis=1)

    def passes(self, tallies: IntArray) -> BoolArray:
        """The post-filter: false tracks are short, or have no confident detections."""
        config = self.config
        confident = min(config.min_confident, max(config.min_track_length, 1))
        return (tallies[:, 0] >= config.min_track_length) & (tallies[:, 1] >= confident)

    def strays(self, labels: IntArray, frames: FloatArray, scores: FloatArray) -> BoolArray:
        """Detections in a short stretch with no confident one, which gaps part from the rest of their label."""
        if not self.config.stray_gap or not len(labels):
            return np.zeros(len(labels), bool)
        order = np.argsort(labels, kind="stable")
        cuts = (np.diff(labels[order]) != 0) | (np.diff(frames[order]) > self.config.stray_gap + HALF_FRAME)
        stretches = np.empty(len(labels), np.int64)
        stretches[order] = np.append(0, np.cumsum(cuts))
        _, indices, tallies = self.tallies(stretches, scores)
        return ((tallies[:, 0] < self.config.min_track_length) & (tallies[:, 1] == 0))[indices]


def in_frames(seconds: FloatArray, frame_rate: float) -> FloatArray:
    """Rounded, so that the same recording gives the same graphs whenever its clock started."""
    return np.round(seconds * frame_rate, _FRAME_DECIMALS)


def once_a_frame(labels: IntArray, frames: FloatArray, scores: FloatArray) -> IntArray:
    """Where attraction has outweighed exclusion, the highest score in the frame keeps the label."""
    order = np.lexsort((-scores, labels, frames))
    repeats = order[1:][(np.diff(labels[order]) == 0) & (np.diff(frames[order]) == 0)]
    labels = labels.copy()
    labels[repeats] = NO_LABEL
    return labels
