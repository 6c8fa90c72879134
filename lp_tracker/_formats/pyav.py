"""Importing PyAV so that OpenCV's windows still open."""

import contextlib
import ctypes
import functools
import sys
from pathlib import Path


@functools.cache
def spare_opencvs_windows() -> None:
    """Call it before `import av`.

    The Linux wheels of PyAV and opencv-python bundle X11 extensions under the same names, but link them to different
    copies of libxcb. The first to be loaded serves both, and `imshow` hangs on PyAV's. PyAV needs its own only to
    record a screen, so OpenCV's are loaded first.
    """
    folders = [Path(entry) for entry in sys.path if isinstance(entry, str) and Path(entry).is_absolute()]
    with contextlib.suppress(OSError):  # a machine with no X11 opens no windows
        for bundle in (bundle for folder in folders for bundle in folder.glob("opencv*_python.libs")):
            names = (path.name for folder in folders for path in folder.glob("av.libs/libxcb-*"))
            if shared := [bundle / name for name in names if (bundle / name).exists()]:
                for library in (*bundle.glob("libXau-*"), *shared):  # they need the first, and may not find it
                    ctypes.CDLL(str(library))
