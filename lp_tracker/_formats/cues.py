"""A sequence's `cues/` folder."""

import io
import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np
import numpy.lib.format as npy

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._base.limits import MAX_CUE_ARRAY_BYTES, MAX_CUE_WIDTH, MAX_CUES
from lp_tracker._data.readings import Cue
from lp_tracker._formats.cue_text import read_cue_text
from lp_tracker._formats.text import blamed_on, checked_size, error_at

_TEXT_SUFFIXES = (".txt", ".csv", ".tsv")
_ARRAY_SUFFIX = ".npy"
_LONGEST_HEADER_BYTES = 4096


def read_cues(folder: Path, count: int) -> dict[str, Cue]:
    """Every cue in `folder`, each with `count` rows."""
    files: dict[str, Path] = {}
    with blamed_on(folder):
        found = sorted(folder.iterdir()) if folder.is_dir() else []
    for path in found:
        if path.name.startswith((".", "~$")):  # left by file managers and editors
            continue
        if path.suffix.lower() not in (*_TEXT_SUFFIXES, _ARRAY_SUFFIX):
            log.warning("%s: ignored, since a cue is a .txt or .npy file", path)
        elif files.setdefault(path.stem, path) != path:
            raise error_at(path, None, f"names the same cue as {files[path.stem].name}")
    if len(files) > MAX_CUES:
        raise error_at(folder, None, f"has {len(files)} cues; the limit is {MAX_CUES}")
    cues: dict[str, Cue] = {}
    for name, path in files.items():
        with blamed_on(path):
            cues[name] = (_read_vectors if path.suffix.lower() == _ARRAY_SUFFIX else read_cue_text)(path, count)
    return cues


def _read_vectors(path: Path, count: int) -> FloatArray:
    """The header is checked before any memory is spent, and nothing is unpickled."""
    size = checked_size(path, MAX_CUE_ARRAY_BYTES)
    with path.open("rb") as file:
        shape, by_column, dtype = _array_header(file)
        if dtype.kind not in "biuf":
            raise InputError(f"holds {dtype.name}, not plain numbers; categories go in a .txt file")
        if not count and shape == (0,):
            return np.empty((0, 1), np.float32)
        if len(shape) != 2 or not 0 < shape[1] <= MAX_CUE_WIDTH:
            raise InputError(f"must be N × D with D from 1 to the limit of {MAX_CUE_WIDTH}, not of shape {shape}")
        if shape[0] != count:
            raise InputError(f"has {shape[0]} rows for {count} detections")
        if size - file.tell() < count * shape[1] * dtype.itemsize:
            raise InputError("is cut short")
        values = np.fromfile(file, dtype, count * shape[1])
    with np.errstate(over="ignore", invalid="ignore"):
        return np.ascontiguousarray(values.reshape(count, int(shape[1]), order="F" if by_column else "C"), np.float32)


def _array_header(file: BinaryIO) -> tuple[tuple[int, ...], bool, np.dtype]:
    start = io.BytesIO(file.read(_LONGEST_HEADER_BYTES))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the syntax of a damaged header
            major, _ = npy.read_magic(start)
            header = npy.read_array_header_1_0(start) if major == 1 else npy.read_array_header_2_0(start)
    except Exception:  # NumPy lets through whatever Python's parser raises
        raise InputError("is not a .npy file, or its header is damaged") from None
    file.seek(start.tell())
    return header
