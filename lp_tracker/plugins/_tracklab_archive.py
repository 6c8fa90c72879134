"""TrackLab's saved state: a zip file with two pickled tables for each video, and a summary of their columns."""

import json
import pickle
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lp_tracker._base.errors import InputError
from lp_tracker._formats.output import whole_file

_SUMMARY, _DETECTIONS_SUFFIX, _IMAGES_SUFFIX = "summary.json", ".pkl", "_image.pkl"
_PICKLE_PROTOCOL = 4  # TrackLab's


class Video(NamedTuple):
    name: str
    detections: pd.DataFrame | None  # TrackLab saves no table until a video has a detection
    images: pd.DataFrame


def saved_columns(path: Path) -> list[str]:
    """Those of the detections, or none if the state is too old to have a summary."""
    with zipfile.ZipFile(path) as archive:
        columns = json.loads(archive.read(_SUMMARY))["columns"] if _SUMMARY in archive.namelist() else []
    return columns if isinstance(columns, list) else columns["detection"]


def read_videos(path: Path) -> Iterator[Video]:
    try:
        archive = zipfile.ZipFile(path)
    except zipfile.BadZipFile:
        raise InputError("is not a state that TrackLab saved, which is a zip file") from None
    with archive:
        members = dict.fromkeys(archive.namelist())  # a second run adds the images of a video with no detection again
        names = [member.removesuffix(_IMAGES_SUFFIX) for member in members if member.endswith(_IMAGES_SUFFIX)]
        if not names:
            raise InputError(f"holds no video, such as 1{_DETECTIONS_SUFFIX} with 1{_IMAGES_SUFFIX}")
        for member in members:
            name = member.removesuffix(_DETECTIONS_SUFFIX)
            if name != member and not member.endswith(_IMAGES_SUFFIX) and name not in names:
                raise InputError(f"has {member} without {name}{_IMAGES_SUFFIX}, which holds its frame numbers")
        for name in names:
            member = name + _DETECTIONS_SUFFIX
            detections = _table(archive, member) if member in members else None
            yield Video(name, detections, _table(archive, name + _IMAGES_SUFFIX))


def write_videos(path: Path, videos: Iterable[Video]) -> None:
    columns: dict[str, dict[str, None]] = {"detection": {}, "image": {}}
    with whole_file(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, detections, images in videos:
            for level, suffix, table in (
                ("detection", _DETECTIONS_SUFFIX, detections),
                ("image", _IMAGES_SUFFIX, images),
            ):
                if table is not None:
                    columns[level] |= dict.fromkeys(table.columns)
                    with archive.open(name + suffix, "w", force_zip64=True) as file:
                        _PortablePickler(file, _PICKLE_PROTOCOL).dump(table)
        archive.writestr(_SUMMARY, json.dumps({"columns": {level: list(names) for level, names in columns.items()}}))


def _table(archive: zipfile.ZipFile, member: str) -> pd.DataFrame:
    try:
        with archive.open(member) as file:
            table = pd.read_pickle(file)
    except ModuleNotFoundError as error:
        raise InputError(f"{member} holds objects of {error.name}, which is not installed here") from None
    except MemoryError:
        raise
    except Exception as error:  # a pickle can raise anything
        raise InputError(f"{member} cannot be read by pandas {pd.__version__}: {error}") from None
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"{member} holds a {type(table).__name__}, not a table")
    return table


class _PortablePickler(pickle.Pickler):
    """Names only public constructors. The pickles of pandas and NumPy name internals that older versions lack."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, pd.DataFrame):
            return pd.DataFrame, ({name: column.to_numpy() for name, column in value.items()}, value.index)
        if isinstance(value, pd.Series):
            return pd.Series, (value.to_numpy(), value.index, None, value.name)
        if isinstance(value, pd.Index):
            return pd.Index, (value.to_numpy(), None, False, value.name)
        if type(value) is np.ndarray and value.dtype == object:  # filled afterwards, or its arrays would be stacked
            return np.ndarray, (value.shape, "O"), None, None, iter(np.ndenumerate(value))
        if type(value) is np.ndarray and value.dtype.names is None:
            return np.ndarray, (value.shape, value.dtype.str, bytearray(value.tobytes()))
        if isinstance(value, np.number | np.bool_ | np.str_):
            return value.dtype.type if value.dtype != bool else bool, (value.item(),)
        return NotImplemented
