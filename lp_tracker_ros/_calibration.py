"""The rig, from its file and from the cameras' own `camera_info`."""

from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory

from lp_tracker import Camera, Config, Rig
from lp_tracker._base.errors import InputError
from lp_tracker._formats.bags.images import awaits_intrinsics, supplied_by
from lp_tracker._formats.bags.topics import check_tokens
from lp_tracker._formats.rig_file import RigFile, read_rig_entries
from lp_tracker._settings.node import NodeSettings

_PACKAGE_SCHEME = "package://"
_LOOKING_ALONG_Y = {"position": [0, 0, 3], "orientation": [-0.8, 0, 0, 0.6]}
_PINHOLE = {"fx": 500, "fy": 500, "cx": 320, "cy": 240}


class Calibration:
    """What is known of the cameras.

    Attributes:
        cameras: Their names; a lone camera need have none.
        rig: Those that are calibrated so far, or None.
    """

    def __init__(self, settings: NodeSettings) -> None:
        self._file = read_rig_entries(_resolved(settings.rig_file)) if settings.rig_file else None
        names = settings.cameras or (() if self._file is None else tuple(self._file.cameras))
        check_tokens(names, "cameras")
        if self._file is None and len(names) > 1:
            raise InputError("several cameras need a rig_file with their calibration")
        for name in names:
            if self._file is not None and name not in self._file.cameras:
                raise InputError(
                    f"{self._file.path}: there is no camera {name!r}, only {', '.join(self._file.cameras)}"
                )
        self.cameras: list[str | None] = [*names] or [None]
        self._lenses: dict[str | None, dict[str, Any]] = {}
        self.rig = None if self._file is None else self._rig_of(self._file, {})

    def lacks(self, camera: str | None) -> bool:
        return self._file is not None and (self.rig is None or camera not in self.rig.cameras)

    def learn(self, camera: str | None, lens: dict[str, Any]) -> bool:
        """Take a camera's first usable lens. True if the tracker would gain by starting again."""
        if self._file is None:
            return self._lenses.setdefault(camera, lens) is lens
        if not self.lacks(camera):
            return False
        self.rig = self._rig_of(self._file, {**self._lenses, camera: lens})
        if self.lacks(camera):
            raise InputError(f"camera {camera!r} has a pose in the rig file, and needs intrinsics in its camera_info")
        self._lenses[camera] = lens
        return True

    def sized(self, config: Config) -> Config:
        """`config` with a lone camera's image size, unless it sets one."""
        if self._file is not None or not self._lenses or config.image_width or config.image_height:
            return config
        width, height = self._lenses[self.cameras[0]]["image_size"]
        return config.replace(image_width=width, image_height=height)

    def rig_to_warm_up(self) -> Rig | None:
        """While no camera of a rig is calibrated, any rig compiles the same kernels."""
        if self._file is None or self.rig is not None:
            return self.rig
        return Rig({"any": Camera((640, 480), pose=_LOOKING_ALONG_Y, intrinsics=_PINHOLE)})

    def _rig_of(self, file: RigFile, lenses: dict[str | None, dict[str, Any]]) -> Rig | None:
        supplied = supplied_by(lenses, file.cameras)
        merged = {name: {**supplied.get(name, {}), **file.cameras[name]} for name in filter(None, self.cameras)}
        ready = {
            name: entry for name, entry in merged.items() if "image_size" in entry and not awaits_intrinsics(entry)
        }
        return file._replace(cameras=ready).rig() if ready else None


def _resolved(address: str) -> Path:
    if not address.startswith(_PACKAGE_SCHEME):
        return Path(address).expanduser()
    package, _, rest = address.removeprefix(_PACKAGE_SCHEME).partition("/")
    try:
        return Path(get_package_share_directory(package)) / rest
    except (LookupError, ValueError, OSError):
        raise InputError(f"{address}: the package {package!r} is not installed") from None
