"""Show a frame of a sequence's video with opencv-python, which is imported first or last. .ci/wheel uses this."""

import faulthandler
import importlib
import sys
from pathlib import Path

PATIENCE = 120  # seconds after which the window counts as hung

if __name__ == "__main__":
    first, sequence = sys.argv[1:]
    faulthandler.dump_traceback_later(PATIENCE, exit=True)
    importlib.import_module(first)
    from lp_tracker._formats.frames import stream_frames

    ((_, frame),) = stream_frames(Path(sequence), [1])
    import cv2

    cv2.imshow("frame", frame)
    cv2.waitKey(200)
    assert cv2.getWindowProperty("frame", cv2.WND_PROP_VISIBLE)
    print(f"a window opens, with {first} imported first")
