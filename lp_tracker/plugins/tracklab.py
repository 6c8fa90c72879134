"""The tracker as an offline module of TrackLab; select it with `modules/track=lp_tracker`."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

import lp_tracker as lp
from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._cues.color import color_cue
from lp_tracker._data.readings import COLOR_CUE, as_numbers
from lp_tracker._data.shapes import as_coordinates
from lp_tracker.plugins._shared import CONFIDENCE_SUFFIX, ConfigLike, as_config, assume_frame_rate, importing_host

with importing_host("tracklab", "tracklab", "pandas"):
    import pandas as pd
    from tracklab.pipeline import VideoLevelModule
    from tracklab.utils.cv2 import cv2_load_image

__all__ = ["LabelPropagation"]

# Where a cue's readings may stand: a reader's raw ones come before those that were pooled over earlier tracks.
_COLUMN_SUFFIXES = ("_detection", "", "_cluster")
_VIDEO_SCHEME = "vid://"


class LabelPropagation(VideoLevelModule):  # TrackLab takes a module's level from the name of its first base
    """Gives each detection of a video its `track_id`, or NaN.

    Args:
        cues: The columns to use as cues where they exist.
        config: Settings of lp_tracker, by name or as the path of their file.
        as_tracks: Return what the command line writes: `bbox_ltwh` is smoothed, and gaps are filled with new rows.
        device: Given by TrackLab, and not used.
        tracking_dataset: Given by TrackLab; it knows each video's frame rate.
    """

    input_columns = ["bbox_ltwh"]  # noqa: RUF012  TrackLab ignores a tuple
    output_columns = ["track_id", "track_bbox_ltwh", "track_bbox_conf"]  # noqa: RUF012

    def __init__(
        self,
        cues: Sequence[str] = ("jersey_number", "team", "embeddings"),
        config: ConfigLike = None,
        as_tracks: bool = False,
        device: Any = None,
        tracking_dataset: Any = None,
    ) -> None:
        self._cues = [cues] if isinstance(cues, str) else list(cues or ())
        self._config = as_config(config)
        self._as_tracks, self._lowest_index = as_tracks, 0
        self._sets = [each for each in getattr(tracking_dataset, "sets", {}).values() if each is not None]

    def process(self, detections: pd.DataFrame, metadatas: pd.DataFrame) -> pd.DataFrame:
        """Every row and column of `detections` with the tracker's columns, since the engine keeps only the answer."""
        if not len(detections):
            return detections.assign(**dict.fromkeys(self.output_columns, np.nan))
        given = self._as_detections(detections, metadatas)
        result = lp.track(given, self._config)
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
        return self._with_gap_rows(answer, result.tracks, metadatas)

    def _with_gap_rows(self, answer: pd.DataFrame, tracks: lp.Tracks, images: pd.DataFrame) -> pd.DataFrame:
        gaps = tracks[(tracks.rows < 0) & np.isin(tracks.frames, images["frame"])]
        if not len(gaps):
            return answer
        assert gaps.boxes is not None
        inherited = answer.columns.intersection(["video_id", "category_id"])
        rows = answer.groupby("track_id")[inherited].first().loc[gaps.ids].reset_index()
        rows["image_id"] = images.index[pd.Index(images["frame"]).get_indexer(gaps.frames)]
        rows["bbox_ltwh"] = rows["track_bbox_ltwh"] = list(_ltwh(gaps.boxes))
        rows["bbox_conf"] = rows["track_bbox_conf"] = gaps.scores
        rows.index = self._lowest_index - 1 - np.arange(len(rows))  # detectors count upward, through all videos
        self._lowest_index -= len(rows)
        return pd.concat([answer, rows[rows.columns.intersection(answer.columns)]])

    def _as_detections(self, detections: pd.DataFrame, images: pd.DataFrame) -> lp.Detections:
        image_rows = images.index.get_indexer(detections["image_id"])
        if (image_rows < 0).any():
            raise InputError(f"image_id {detections['image_id'].iloc[image_rows.argmin()]} is not among the video's")
        boxes = as_coordinates(
            [np.full(4, np.nan) if box is None else box for box in _values(detections["bbox_ltwh"])], None
        )
        boxes = np.hstack([boxes[:, :2], boxes[:, :2] + boxes[:, 2:]])
        frames = as_numbers(images["frame"], "frame")[image_rows]
        rate = self._config.frame_rate or self._frame_rate(images) or assume_frame_rate("set config.frame_rate")
        cues = {name: cue for name in self._cues if (cue := _cue(detections, name)) is not None}
        if self._config.color:
            cues[COLOR_CUE] = self._colors(boxes, image_rows, images["file_path"])
        scores, classes = (
            _values(detections[name]) if name in detections else None for name in ("bbox_conf", "category_id")
        )
        return lp.Detections(frames / rate, boxes, scores, classes, cues, frames=frames, frame_rate=rate)

    def _frame_rate(self, images: pd.DataFrame) -> float:
        """0 if unknown. Video ids repeat between a dataset's sets, so the video is found by its first image."""
        path = str(images["file_path"].iloc[0]) if "file_path" in images else ""
        for each in self._sets:
            videos = each.image_metadatas["video_id"][each.image_metadatas["file_path"].astype(str) == path]
            if len(videos) and "frame_rate" in each.video_metadatas:
                return float(np.nan_to_num(each.video_metadatas["frame_rate"].get(videos.iloc[0], 0)))
        if path.startswith(_VIDEO_SCHEME):
            video = cv2.VideoCapture(path.removeprefix(_VIDEO_SCHEME).rpartition(":")[0])
            return max(0.0, video.get(cv2.CAP_PROP_FPS))
        return 0.0

    def _colors(self, boxes: FloatArray, image_rows: np.ndarray, paths: pd.Series) -> FloatArray:
        groups = pd.Series(image_rows).groupby(image_rows).indices
        colors = [
            color_cue(cv2.cvtColor(cv2_load_image(paths.iloc[image]), cv2.COLOR_RGB2BGR), boxes[rows], self._config)
            for image, rows in groups.items()
        ]
        return np.vstack(colors)[np.argsort(np.concatenate(list(groups.values())))]


def _ltwh(boxes: FloatArray) -> FloatArray:
    return np.hstack([boxes[:, :2], boxes[:, 2:] - boxes[:, :2]])


def _values(column: pd.Series) -> list[Any]:
    """The column's entries, with None for each of the ways in which pandas marks a missing one."""
    return [None if missing else value for value, missing in zip(column, column.isna(), strict=True)]


def _cue(detections: pd.DataFrame, name: str) -> Any:
    columns = [name + suffix for suffix in _COLUMN_SUFFIXES if name + suffix in detections]
    values = next((_values(detections[each]) for each in columns if detections[each].notna().any()), None)
    if values is None:
        return None
    if any(np.ndim(value) for value in values):
        visibilities = _values(detections["visibility_scores"]) if "visibility_scores" in detections else None
        return list(map(_whole_body, values, visibilities or [None] * len(values)))
    confidences = detections.get(name + CONFIDENCE_SUFFIX)
    return lp.Readings(values, None if confidences is None else _values(confidences))


def _whole_body(embedding: Any, visibility: Any) -> Any:
    """TrackLab's part-based models give one row for each part, the whole foreground first."""
    if np.ndim(embedding) < 2:
        return embedding
    return embedding[0] if visibility is None or np.ravel(visibility)[0] > 0 else None
