"""A clip's smoothed and filled tracks as `sv.Detections`, with what their detections carried."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import supervision as sv
from supervision.config import CLASS_NAME_DATA_FIELD, ORIENTED_BOX_COORDINATES

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._data.results import Result, Tracks
from lp_tracker.plugins._shared import last_detected_rows


class _Source(NamedTuple):
    """The detection behind a box or, in a gap, the one before it."""

    detections: sv.Detections
    row: int
    is_gap: bool


def tracks_by_frame(result: Result, clip: Sequence[sv.Detections], frame_numbers: IntArray) -> list[sv.Detections]:
    inputs = [_Source(detections, row, False) for detections in clip for row in range(len(detections))]
    input_rows, names = last_detected_rows(result.tracks), _class_names(clip)
    answer = []
    for detections, number in zip(clip, frame_numbers, strict=True):
        chosen = slice(*np.searchsorted(result.tracks.frames, [number, number + 1]))
        tracks = result.tracks[chosen]
        sources = [
            inputs[row]._replace(is_gap=own < 0) for row, own in zip(input_rows[chosen], tracks.rows, strict=True)
        ]
        classes = [result.identities[track_id].class_name for track_id in tracks.ids.tolist()]
        class_ids = None if None in classes else np.array(classes, dtype=int)
        tracked = _carried_over(detections, tracks, sources)
        tracked.confidence, tracked.class_id, tracked.tracker_id = tracks.scores, class_ids, tracks.ids
        if class_ids is not None and len(tracks) and names.keys() >= set(class_ids):  # the majority class's name
            tracked.data[CLASS_NAME_DATA_FIELD] = np.array([names[each] for each in class_ids])
        tracked.data["row"] = np.array([-1 if source.is_gap else source.row for source in sources], dtype=int)
        answer.append(tracked)
    return answer


def _class_names(clip: Sequence[sv.Detections]) -> dict[int, str]:
    """By class id, for the ids that have one name."""
    names: dict[int, set[str]] = {}
    for each in clip:
        if each.class_id is not None:
            for class_id, name in zip(each.class_id, each.data.get(CLASS_NAME_DATA_FIELD, ()), strict=False):
                names.setdefault(class_id, set()).add(name)
    return {class_id: found.pop() for class_id, found in names.items() if len(found) == 1}


def _carried_over(frame: sv.Detections, tracks: Tracks, sources: list[_Source]) -> sv.Detections:
    assert tracks.boxes is not None
    if not sources:
        nothing: Any = frame[np.empty(0, int)]
        return sv.Detections(tracks.boxes, nothing.mask, data=dict(nothing.data), metadata=dict(frame.metadata))
    keys = dict.fromkeys(key for source in sources for key in source.detections.data)
    data = {key: _column(key, sources) for key in keys}
    if isinstance(corners := data.get(ORIENTED_BOX_COORDINATES), np.ndarray):
        shifts = _centres(tracks.boxes) - _centres(np.array([each.detections.xyxy[each.row] for each in sources]))
        data[ORIENTED_BOX_COORDINATES] = corners + shifts[:, None]
    metadata = frame.metadata if len(frame) or frame.metadata else sources[0].detections.metadata
    return sv.Detections(tracks.boxes, _masks(sources), data=data, metadata=dict(metadata))


def _centres(boxes: FloatArray) -> FloatArray:
    return (boxes[:, :2] + boxes[:, 2:]) / 2


def _column(key: str, sources: list[_Source]) -> Any:
    """An array if the frames had like arrays. Otherwise a list, with None where a frame lacked the key."""
    columns = [(source.detections.data.get(key), source.row) for source in sources]
    arrays = [column[row : row + 1] for column, row in columns if isinstance(column, np.ndarray)]
    if len(arrays) == len(columns) and len({array.shape for array in arrays}) == 1:
        return np.concatenate(arrays)
    return [None if column is None else column[row] for column, row in columns]


def _masks(sources: list[_Source]) -> Any:
    """A gap's mask is empty. A CompactMask stays one, since a clip's dense masks may not fit in memory."""
    model: Any = next((each.detections.mask for each in sources if each.detections.mask is not None), None)
    if model is None:
        return None
    masks = np.zeros((len(sources), *model.shape[1:]), model.dtype)
    for mask, (detections, row, is_gap) in zip(masks, sources, strict=True):
        if not is_gap and detections.mask is not None:
            mask[:] = detections.mask[row]
    if isinstance(model, np.ndarray):
        return masks
    return type(model).from_dense(masks, sv.mask_to_xyxy(masks), masks.shape[1:])
