"""A digest of all that a result is made from, by content: where the files lie, and their times, do not matter."""

import hashlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from lp_tracker._formats.frames import IMAGE_FOLDER, images_in, videos_in
from lp_tracker._formats.inputs import RIG_FILE, kind_of
from lp_tracker._formats.output import digest_of
from lp_tracker._formats.pins import PINS_FILE
from lp_tracker._formats.poses import POSES_FILE
from lp_tracker._formats.seqinfo import SEQINFO_FILE, read_seqinfo
from lp_tracker._formats.sequences import CUES_FOLDER, DETECTIONS_FILE
from lp_tracker._formats.tools.label_folders import label_inputs
from lp_tracker._settings.config import Config, given_settings


def origin_of(source: Path, config: Config, topic: str | None, video: Path | None, pins_file: Path | None) -> str:
    """`video` and `pins_file` take the place of the input's own frames and pins."""
    kind, cameras = kind_of(source), _cameras_of(source)
    files = list(_files_of(source, kind, config, with_frames=config.color and not video))
    for camera in cameras if kind == "rig" else ():
        files += _files_of(source / camera, "sequence", config, with_frames=config.color)
    if not pins_file:
        files += [folder / PINS_FILE for folder in (source, *(source / camera for camera in cameras))]
    made_from = {
        "files": {_name_in(source, path): digest_of([path]) for path in files if path.is_file()},
        "cameras": list(cameras.items()),
        "given": [digest_of([path]) if path and path.is_file() else bool(path) for path in (video, pins_file)],
        "choice": [topic, video.stem if video and kind == "labels" else None],
        "settings": {name: value for name, value in given_settings(config).items() if name != "threads"},
    }
    text = json.dumps(made_from, sort_keys=True, default=lambda value: np.asarray(value).tolist())
    return hashlib.sha256(text.encode()).hexdigest()


def _cameras_of(source: Path) -> dict[str, Any]:
    """Of a rig or its bag, with what their lens files say."""
    if not (source / RIG_FILE).exists():
        return {}
    from lp_tracker._formats.rig_file import read_rig_entries  # slow to load, and `--help` needs none of it

    return dict(read_rig_entries(source).cameras)


def _files_of(source: Path, kind: str, config: Config, with_frames: bool) -> Iterator[Path]:
    """Those that its reader looks for."""
    yield from (source, source / RIG_FILE)
    if kind == "bag" and source.is_dir():
        from lp_tracker._formats.bags.storage import files_of_bag

        yield from files_of_bag(source)
    if kind in ("sequence", "labels"):
        yield from (source / SEQINFO_FILE, source / read_seqinfo(source).frame_times)
    if kind == "labels":
        yield from label_inputs(source)
    if kind == "sequence":
        yield from (source / DETECTIONS_FILE, source / POSES_FILE)
        yield from source.glob(f"{CUES_FOLDER}/[!.]*") if config.use_cues else ()
        yield from (images_in(source / IMAGE_FOLDER) or videos_in(source)[:1]) if with_frames else ()


def _name_in(source: Path, path: Path) -> str:
    """A list of classes may lie above its labels."""
    return Path(os.path.relpath(path, source)).as_posix()
