"""One video's tables, tracked. TrackLab itself is not needed for that."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import lp_tracker as lp
from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import InputError
from lp_tracker._cues.color import color_cue
from lp_tracker._data.readings import COLOR_CUE, as_numbers
from lp_tracker._data.shapes import as_coordinates
from lp_tracker._settings.effects import EffectWarnings
from lp_tracker.plugins._shared import CONFIDENCE_SUFFIX, last_detected_rows, track_for_host
from lp_tracker.plugins._tracklab_columns import RAW_SUFFIX, CueColumns, classes_of, values_of

OUTPUT_COLUMNS = ("track_id", "track_bbox_ltwh", "track_bbox_conf")
_GAP_COLUMN = "track_gap"
# What a target is, as against where it is. Later modules expect these in every row of a track.
_KEPT_IN_GAPS = (
    *("video_id", "track_id", "category_id", "category"),
    *("embeddings", "visibility_scores", "role", "team", "team_cluster", "jersey_number"),
)


class TableTracker:
    """Tracks a dataset's videos, one at a time. `load_image` gives a path's BGR picture, for the colour cue."""

    def __init__(
        self,
        cues: CueColumns,
        config: lp.Config,
        as_tracks: bool,
        load_image: Callable[[str], np.ndarray] | None = None,
    ) -> None:
        if config.color and load_image is None:
            raise InputError("the colour cue needs the pictures, which only the module inside TrackLab reads")
        self._cues, self._config, self._warnings = cues, config, EffectWarnings(config)
        self._as_tracks, self._load_image = as_tracks, load_image
        self._lowest_index = 0

    def tracked(self, detections: pd.DataFrame, images: pd.DataFrame, frame_rate: float) -> pd.DataFrame:
        """Every row and column of `detections` with the tracker's columns."""
        if _GAP_COLUMN in detections:  # an earlier run filled these, and nothing was detected there
            detections = detections[~detections[_GAP_COLUMN].isin([True])].drop(columns=_GAP_COLUMN)
        if self._as_tracks:
            detections = detections.assign(**{_GAP_COLUMN: False})
        if not len(detections):
            return detections.assign(**dict.fromkeys(OUTPUT_COLUMNS, np.nan))
        given = self._as_detections(detections, images, frame_rate)
        result = track_for_host(given, self._config, self._warnings, gives_gaps=self._as_tracks)
        assert given.boxes is not None and result.tracks.boxes is not None
        boxes, detected = given.boxes.copy(), result.tracks.rows >= 0
        boxes[result.tracks.rows[detected]] = result.tracks.boxes[detected]
        tracked = result.ids > 0
        answer = detections.assign(
            track_id=np.where(tracked, result.ids, np.nan),
            track_bbox_ltwh=[box if has_id else np.nan for box, has_id in zip(_ltwh(boxes), tracked, strict=True)],
            track_bbox_conf=np.where(tracked, given.scores, np.nan),
        )
        if not self._as_tracks:
            return answer
        # TrackLab's evaluator reads the truth and the tracks from one column, so it cannot score `track_bbox_ltwh`.
        answer["bbox_ltwh"] = answer["track_bbox_ltwh"].where(tracked, answer["bbox_ltwh"])
        return self._with_gap_rows(answer, result.tracks, images)

    def _with_gap_rows(self, answer: pd.DataFrame, tracks: lp.Tracks, images: pd.DataFrame) -> pd.DataFrame:
        is_gap = (tracks.rows < 0) & np.isin(tracks.frames, images["frame"])
        if not is_gap.any():
            return answer
        gaps, before = tracks[is_gap], answer.iloc[last_detected_rows(tracks)[is_gap]]
        assert gaps.boxes is not None
        rows = before[answer.columns.intersection([*_KEPT_IN_GAPS, *self._cues.names])].reset_index(drop=True)
        for name in (str(column).removesuffix(RAW_SUFFIX) for column in answer if str(column).endswith(RAW_SUFFIX)):
            # TrackLab's vote sums confidences by reading, None included. A NaN would win it, and so would None's 0
            # against negative logits.
            has_negative = name + CONFIDENCE_SUFFIX in answer and (answer[name + CONFIDENCE_SUFFIX].dropna() < 0).any()
            rows[name + RAW_SUFFIX] = before[name + RAW_SUFFIX].to_numpy() if has_negative else None
            rows[name + CONFIDENCE_SUFFIX] = 0.0
        rows["image_id"] = images.index[pd.Index(images["frame"]).get_indexer(gaps.frames)]
        rows["bbox_ltwh"] = rows["track_bbox_ltwh"] = list(_ltwh(gaps.boxes))
        rows["bbox_conf"] = rows["track_bbox_conf"] = gaps.scores
        rows[_GAP_COLUMN] = True
        if pd.api.types.is_integer_dtype(answer.index):
            self._lowest_index = min(self._lowest_index, answer.index.min())
        rows.index = self._lowest_index - 1 - np.arange(len(rows))  # detectors count upward, through all videos
        self._lowest_index -= len(rows)
        return pd.concat([answer, rows[rows.columns.intersection(answer.columns)]])

    def _as_detections(self, detections: pd.DataFrame, images: pd.DataFrame, rate: float) -> lp.Detections:
        for name in ("image_id", "bbox_ltwh"):
            if name not in detections:
                raise InputError(f"the detections have no column {name}")
        image_rows = images.index.get_indexer(detections["image_id"])
        if (image_rows < 0).any():
            raise InputError(f"image_id {detections['image_id'].iloc[image_rows.argmin()]} is not among the video's")
        boxes = as_coordinates(
            [np.full(4, np.nan) if box is None else box for box in values_of(detections["bbox_ltwh"])], None
        )
        boxes = np.hstack([boxes[:, :2], boxes[:, :2] + boxes[:, 2:]])
        frames = as_numbers(images["frame"], "frame")[image_rows]
        cues = self._cues.cues_of(detections) if self._config.use_cues else {}
        if self._config.color:
            cues[COLOR_CUE] = self._colors(boxes, image_rows, images["file_path"])
        scores = values_of(detections["bbox_conf"]) if "bbox_conf" in detections else None
        return lp.Detections(frames / rate, boxes, scores, classes_of(detections), cues, frames=frames, frame_rate=rate)

    def _colors(self, boxes: FloatArray, image_rows: IntArray, paths: pd.Series) -> FloatArray:
        assert self._load_image is not None
        groups = pd.Series(image_rows).groupby(image_rows).indices
        colors = [
            color_cue(self._load_image(paths.iloc[image]), boxes[rows], self._config) for image, rows in groups.items()
        ]
        return np.vstack(colors)[np.argsort(np.concatenate(list(groups.values())))]


def _ltwh(boxes: FloatArray) -> FloatArray:
    return np.hstack([boxes[:, :2], boxes[:, 2:] - boxes[:, :2]])
