"""The calibration page, with all that its scripts read."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lp_tracker._base.errors import log
from lp_tracker._formats.rig_file import read_rig_entries
from lp_tracker._formats.text import read_text
from lp_tracker._formats.yaml_files import read_yaml
from lp_tracker._pages.calibrate.sources import Source
from lp_tracker._pages.calibrate.stills import Stills
from lp_tracker._pages.document import document
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.rig import MAX_RESIDUAL


def opened_rig(path: Path, sources: Sequence[Source]) -> dict[str, Any]:
    """A rig file as it is written, so that it can be saved again. Its cameras need not be sound."""
    checked = read_rig_entries(path)
    entries = _as_json(read_yaml(checked.path))
    cameras = entries.pop("cameras")
    pictured = {source.name.casefold() for source in sources}
    if unseen := [name for name in cameras if name.casefold() not in pictured]:
        log.info("%s: there is no picture of %s; the page keeps what the file says", checked.path, ", ".join(unseen))
    with_files = [name for name, entry in cameras.items() if isinstance(entry.get("intrinsics"), str)]
    return {
        "text": read_text(checked.path),  # for its comments
        "entries": entries,
        "cameras": list(cameras.items()),  # a browser would sort names that are numbers
        "lenses": [[name, cameras[name], _as_json(checked.cameras[name])] for name in with_files],
    }


def calibration_page(sources: Sequence[Source], stills: Sequence[Stills], rig: Mapping[str, Any] | None) -> bytes:
    footage = []
    blobs: dict[str, bytes] = {}
    for index, (source, (pictures, size, timing, _)) in enumerate(zip(sources, stills, strict=True)):
        blobs |= {f"{index}-{rank}": picture for rank, picture in enumerate(pictures.values())}
        footage.append(
            {
                "name": source.name,
                "file": "/".join(source.path.parts[-2:]).lstrip("/"),  # the page may be passed on
                "size": size,
                "pictures": list(pictures),
                "frameRate": None if timing.is_assumed else timing.frame_rate,
                "hasOwnTimes": timing.own_times is not None,
            }
        )
    data = {"footage": footage, "rig": rig, "maxResidual": MAX_RESIDUAL * Config().target_height}
    keys = {
        "inputsKey": _digest([[source.name for source in sources], rig], [each.fingerprint for each in stills]),
        "key": _digest(data, blobs.values()),  # browsers hold work under it, so what goes into it must not change
    }
    return document("calibrate", "Calibrate a rig", data | keys, blobs)


def _digest(value: Any, contents: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join([json.dumps(value).encode(), *contents])).hexdigest()


def _as_json(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_json(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_as_json(each) for each in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
