"""The tracker as an offline module of TrackLab; select it with `modules/track=lp_tracker`."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._formats.videos import index_video
from lp_tracker.plugins._shared import ConfigLike, as_config, assume_frame_rate, importing_host

with importing_host("tracklab", "tracklab", "pandas"):
    import pandas as pd
    from tracklab.callbacks import Callback
    from tracklab.pipeline import VideoLevelModule
    from tracklab.utils.cv2 import cv2_load_image

from lp_tracker.plugins._tracklab_archive import saved_columns
from lp_tracker.plugins._tracklab_columns import DEFAULT_CUES, CueColumns
from lp_tracker.plugins._tracklab_tables import OUTPUT_COLUMNS, TableTracker

__all__ = ["LabelPropagation"]

_VIDEO_SCHEME = "vid://"


class LabelPropagation(VideoLevelModule, Callback):  # TrackLab takes a module's level from the name of its first base
    """Gives each detection of a video its `track_id`, or NaN.

    Args:
        cues: The columns to use as cues. One that was asked for and cannot be used gives a warning.
        config: Settings of lp_tracker, by name or as the path of their file.
        as_tracks: Return what the command line writes: `bbox_ltwh` is smoothed, and gaps are filled with new rows.
        device: Given by TrackLab, and not used.
        tracking_dataset: Given by TrackLab; it knows each video's frame rate.
        batch_size: Given by sn-gamestate to every tracker, and not used.
    """

    input_columns = ["bbox_ltwh"]  # noqa: RUF012  TrackLab ignores a tuple
    output_columns = list(OUTPUT_COLUMNS)  # noqa: RUF012

    def __init__(
        self,
        cues: Sequence[str] = DEFAULT_CUES,
        config: ConfigLike = None,
        as_tracks: bool = False,
        device: Any = None,
        tracking_dataset: Any = None,
        batch_size: int | None = None,
    ) -> None:
        settings = as_config(_as_typed(config) if isinstance(config, str | os.PathLike) else config)
        self._rate, self._cues = settings.frame_rate, CueColumns(cues)
        self._tracker = TableTracker(self._cues, settings, as_tracks, _bgr_image)
        self._sets = [each for each in getattr(tracking_dataset, "sets", {}).values() if each is not None]

    def on_dataset_track_start(self, engine: Any) -> None:
        for module in engine.models.values():
            if "track_id" not in module.get_input_columns("detection"):  # so it could run before this one
                self._cues.expect(module.get_output_columns("detection"))
        # An earlier tracker's ids show which columns were pooled over them, but the engine would not load them.
        state = engine.tracker_state
        loaded = state.load_columns["detection"]
        if state.load_file and "track_id" not in loaded and "track_id" in saved_columns(state.load_file):
            loaded.append("track_id")

    def process(self, detections: pd.DataFrame, metadatas: pd.DataFrame) -> pd.DataFrame:
        """Every row and column of `detections` with the tracker's columns, since the engine keeps only the answer."""
        rate = self._rate
        if len(detections):
            rate = rate or self._frame_rate(metadatas) or assume_frame_rate("set config.frame_rate")
        return self._tracker.tracked(detections, metadatas, rate)

    def _frame_rate(self, images: pd.DataFrame) -> float:
        """0 if unknown. Video ids repeat between a dataset's sets, so the video is found by its first image."""
        path = str(images["file_path"].iloc[0]) if "file_path" in images and len(images) else ""
        for each in self._sets:
            videos = each.image_metadatas["video_id"][each.image_metadatas["file_path"].astype(str) == path]
            if len(videos) and "frame_rate" in each.video_metadatas:
                return float(np.nan_to_num(each.video_metadatas["frame_rate"].get(videos.iloc[0], 0)))
        if path.startswith(_VIDEO_SCHEME):
            with contextlib.suppress(InputError):
                return index_video(Path(path.removeprefix(_VIDEO_SCHEME).rpartition(":")[0])).stated_rate
        return 0.0


def _bgr_image(path: str) -> np.ndarray:
    return np.ascontiguousarray(cv2_load_image(path)[..., ::-1])


def _as_typed(path: str | os.PathLike) -> str:
    """Hydra has left the folder in which the command was typed, for a new one that holds this run's output."""
    from hydra.utils import to_absolute_path

    path = os.path.expanduser(path)
    typed = to_absolute_path(path)
    return path if os.path.exists(path) and not os.path.exists(typed) else typed
