"""`--fitted` and `--explain`: what was learned, and why two detections did or did not get one id."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._data.detections import Detections, coordinates_of
from lp_tracker._data.results import Identity, Result


class Mention(NamedTuple):
    """A detection as a user names it: the `position`-th, from 1, of a camera's frame in the input."""

    camera: str | None
    frame: int
    position: int

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part is not None)


def parse_mention(text: str) -> Mention:
    parts = re.fullmatch(r"(?:(.+):)?(\d{1,18}):(\d{1,18})", text)
    if not parts:
        raise InputError(f"--explain names a detection as FRAME:N, or CAMERA:FRAME:N in a rig, not {text!r}")
    return Mention(parts[1], int(parts[2]), int(parts[3]))


def row_of(mention: Mention, detections: Detections) -> int:
    chosen = np.asarray(detections.frames == mention.frame)
    if (detections.cameras is None) != (mention.camera is None):
        form = "FRAME:N" if detections.cameras is None else "CAMERA:FRAME:N"
        raise InputError(f"--explain {mention}: name a detection of this input as {form}")
    if detections.cameras is not None:
        chosen = chosen & (detections.cameras == mention.camera)
    rows = np.flatnonzero(chosen)
    if not 1 <= mention.position <= len(rows):
        raise InputError(f"--explain {mention}: that frame has {len(rows)} detections, counted from 1")
    return int(rows[mention.position - 1])


def fitted_values(name: str, result: Result) -> list[str]:
    return [f"{name}: {'fitted' if result.fitted else 'nothing was fitted'}", *_listed(result.fitted, ".4g")]


def explanation(
    mentions: tuple[Mention, Mention], rows: tuple[int, int], detections: Detections, result: Result
) -> list[str]:
    answer = result.explain(*rows)
    lines = [f"{mentions[0]} and {mentions[1]} {'got' if answer.same_id else 'did not get'} one id"]
    for mention, row in zip(mentions, rows, strict=True):
        coordinates = ", ".join(f"{value:g}" for value in coordinates_of(detections)[row])
        lines.append(f"  {mention} at ({coordinates}) has {_identity_of(row, result)}")
    return [*lines, "evidence (positive speaks for one identity)", *_listed(answer.evidence, "+.2f")]


def _identity_of(row: int, result: Result) -> str:
    track_id = int(result.ids[row])
    if track_id <= 0:
        return "no id"
    name = result.identities.get(track_id, Identity()).name
    return f"id {track_id}" + ("" if name is None else f" ({name})")


def _listed(values: Mapping[str, float], style: str) -> list[str]:
    width = max(map(len, values), default=0)
    return [f"  {name:{width}}  {value:{style}}" for name, value in values.items()]
