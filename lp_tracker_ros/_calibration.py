"""The rig, from its file and from the cameras' own `camera_info`."""

from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory

from lp_tracker import Camera, Config, Rig
from lp_tracker._base.errors import InputError
from lp_tracker._formats.bags.images import supplied_by
from lp_tracker._formats.bags.topics import check_tokens
from lp_tracker._formats.lenses import REDUCTIONS, awaits_intrinsics
from lp_tracker._formats.rig_file import read_rig_entries
from lp_tracker._settings.node import NodeSettings

_PACKAGE_SCHEME = "package://"
_LOOKING_ALONG_Y = {"position": [0, 0, 3], "orientation": [-0.8, 0, 0, 0.6]}
_PINHOLE = {"fx": 500, "fy": 500, "cx": 320, "cy": 240}
_SLIGHT_BARREL = (-0.01, 0, 0, 0)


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
        self._arguments: dict[str, dict[str, Any]] = {}
        self._calibrated: dict[str, Camera] = {}
        self.rig: Rig | None = None
        if self._file is not None:
            complete = (name for name in names if _is_complete(self._file.cameras[name]))
            self._calibrated = {name: self._file.camera(name, {}) for name in complete}
            self.rig = self._file.rig_of(self._calibrated) if self._calibrated else None

    def lacks(self, camera: str | None) -> bool:
        return self._file is not None and (self.rig is None or camera not in self.rig.cameras)

    def learn(self, camera: str | None, lens: dict[str, Any]) -> bool:
        """Take a camera's first usable lens, and any with another binning or region. True if the tracker would gain
        by starting again."""
        known = self._lenses.get(camera)
        if known is not None and all(known.get(key) == lens.get(key) for key in REDUCTIONS):
            return False
        if self._file is None or camera is None:
            self._lenses[camera] = lens
            return True
        before = self._arguments.get(camera, self._file.cameras[camera])
        arguments = supplied_by({camera: lens}, self._file.cameras)[camera]
        if awaits_intrinsics(arguments):
            raise InputError(f"camera {camera!r} has a pose in the rig file, and needs intrinsics in its camera_info")
        if changed := arguments != before:
            self._calibrated[camera] = self._file.camera(camera, arguments)
            in_order = {name: self._calibrated[name] for name in self.cameras if name in self._calibrated}
            self.rig = self._file.rig_of(in_order)
        self._lenses[camera], self._arguments[camera] = lens, arguments
        return changed

    def sized(self, config: Config) -> Config:
        """`config` with a lone camera's image size, unless it sets one."""
        if self._file is not None or not self._lenses or config.image_width or config.image_height:
            return config
        width, height = self._lenses[self.cameras[0]]["image_size"]
        return config.replace(image_width=width, image_height=height)

    def rig_to_warm_up(self) -> Rig | None:
        """Any rig compiles the same kernels, but for that of a lens, which `camera_info` may yet bring."""
        if self._file is None:
            return None
        return Rig({"any": Camera((640, 480), pose=_LOOKING_ALONG_Y, intrinsics=_PINHOLE, distortion=_SLIGHT_BARREL)})


def _is_complete(entry: dict[str, Any]) -> bool:
    return "image_size" in entry and not awaits_intrinsics(entry)


def _resolved(address: str) -> Path:
    if not address.startswith(_PACKAGE_SCHEME):
        return Path(address).expanduser()
    package, _, rest = address.removeprefix(_PACKAGE_SCHEME).partition("/")
    try:
        return Path(get_package_share_directory(package)) / rest
    except (LookupError, ValueError, OSError):
        raise InputError(f"{address}: the package {package!r} is not installed") from None
