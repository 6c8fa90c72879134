"""Which kind of input a path is, and reading any of them."""

import os
from pathlib import Path
from typing import Literal

from lp_tracker._base.errors import InputError, log
from lp_tracker._data.detections import Detections
from lp_tracker._formats.pins import read_pins
from lp_tracker._formats.sequences import DETECTIONS_FILE, read_detection_file, read_sequence
from lp_tracker._formats.text import PathLike, Progress, blamed_on, error_at
from lp_tracker._formats.tools.label_folders import label_folder
from lp_tracker._formats.tools.unread import folder_advice
from lp_tracker._formats.videos import is_video
from lp_tracker._settings.config import Config

RIG_FILE = "rig.yaml"
_BAG_SUFFIXES = (".mcap", ".db3", ".bag", ".active")


def read(
    path: PathLike, config: Config | None = None, *, topic: str | None = None, progress: Progress = None
) -> Detections:
    """Read a sequence folder, a file of detections, a folder of labels, a rig or a bag, with a folder's `pins.csv`.

    Args:
        path: The file or folder.
        config: Its `frame_rate`, `image_width`, `image_height`, `use_cues` and `color` apply here, and pins
            that it cannot keep are refused.
        topic: In a bag, the topic of the detections; by default they are found by their type.
        progress: Called now and then with the fraction done.
    """
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file or folder, not {path!r:.60}")
    if not isinstance(config, Config | None):
        raise InputError(f"config must be a Config, not a {type(config).__name__}")
    path, config = Path(path), config or Config()
    detections = read_without_pins(path, config, topic, progress)
    detections.pins = read_pins(path, detections, config)
    return detections


def read_without_pins(
    path: Path, config: Config, topic: str | None = None, progress: Progress = None, video: Path | None = None
) -> Detections:
    """`video` holds the frames that belong to the detections."""
    kind = kind_of(path)
    if kind == "video":
        remedy = f"run `lp-tracker track` on it, and give the folder OUT/{name_of(path)} that it saves"
        raise error_at(path, None, f"a video holds no detections; {remedy}")
    if video and kind in ("bag", "rig"):
        raise error_at(path, None, f"--video belongs to one camera's detection file or sequence, not to a {kind}")
    if topic and kind != "bag":
        log.warning("%s: topic has no effect, since this is no bag", path)
    if kind == "bag":
        from lp_tracker._formats.bags import read_bag

        return read_bag(path, config, topic, progress)
    if kind == "rig":
        from lp_tracker._formats.rig import read_rig

        return read_rig(path, config, progress)
    return (read_sequence if kind == "sequence" else read_detection_file)(path, config, progress=progress, video=video)


def kind_of(path: Path) -> Literal["rig", "sequence", "bag", "labels", "video", "file"]:
    with blamed_on(path):
        path.stat()
        if is_bag(path):  # first, since a rig's bag holds a rig file too
            return "bag"
        if (path / RIG_FILE).exists():
            return "rig"
        if (path / DETECTIONS_FILE).exists():
            return "sequence"
        if path.is_dir():
            inside = any(path.glob(f"*/{DETECTIONS_FILE}")) or any(path.glob(f"*/{RIG_FILE}"))
            if any(file.is_file() for file in path.glob("*.bag")):
                raise InputError(f"each ROS 1 bag is an input of its own, so give {path / '*.bag'}")
            if not inside and label_folder(path):
                return "labels"
            advice = f"for the folders inside it, give {path / '*'}" if inside else folder_advice(path)
            cause = f"this folder has no {DETECTIONS_FILE}, {RIG_FILE}, labels or bag"
            raise InputError(f"{cause}; {advice}" if advice else cause)
    return "video" if is_video(path) else "file"


def is_bag(path: Path) -> bool:
    """Ask the bag reader only where it might say yes, since it is slow to import."""
    if not any(
        file.suffix.lower() in _BAG_SUFFIXES or file.name == "metadata.yaml" for file in (path, *path.glob("*"))
    ):
        return False
    from lp_tracker._formats import bags

    return bags.is_bag(path)


def name_of(path: Path) -> str:
    """What an input's outputs are called."""
    return Path(os.path.abspath(path)).name if os.path.isdir(path) else path.stem
