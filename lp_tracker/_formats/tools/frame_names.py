"""The frame numbers that end the names of images and of their label files."""

import re
import string
from collections.abc import Iterable

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_FRAME_NUMBER
from lp_tracker._formats.text import shown

# Roboflow's exports add the image's type and a hash.
_ENDING = re.compile(r"((_[a-z]{3,4})?\.rf\.[0-9a-z]{1,64})?(\.[a-z][a-z0-9]{1,3})?$", re.IGNORECASE)
_MOST_DIGITS = 30


def split_name(name: str) -> tuple[str, int | None]:
    """The video that a name such as clip_12.txt belongs to, and its frame."""
    stem = _ENDING.sub("", name.strip(), count=1)
    video = stem.rstrip(string.digits)
    digits = stem[len(video) :]
    return video, int(digits) if 0 < len(digits) <= _MOST_DIGITS else None


def frames_by_name(names: Iterable[str], remedy: str) -> dict[str, int]:
    """`remedy` says what to do if they are of several videos."""
    owners: dict[int, str] = {}
    first: tuple[str, str] | None = None
    for name in names:
        video, frame = split_name(name)
        if frame is None or frame > MAX_FRAME_NUMBER:
            raise InputError(
                f"{shown(name)} does not end with a frame number from 0 to {MAX_FRAME_NUMBER:g}; rename it"
            )
        first = first or (video, name)
        if video != first[0]:
            raise InputError(f"{shown(first[1])} and {shown(name)} belong to different videos; {remedy}")
        if owners.setdefault(frame, name) != name:
            raise InputError(f"{shown(owners[frame])} and {shown(name)} are both frame {frame}; remove one")
    return {name: frame for frame, name in owners.items()}
