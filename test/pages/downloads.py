"""The file that a page hands to its user, in either browser."""

import time
from pathlib import Path

PATIENCE = 60  # seconds
FIREFOX_FOLDERS = {}  # by browser. Playwright passes on no download event of Firefox ESR's, so its folder is watched


def download(page, start):
    """The name and the bytes of the file that `start()` makes the page download."""
    folder = FIREFOX_FOLDERS.get(page.context.browser)
    if folder is None:
        with page.expect_download() as event:
            start()
        return event.value.suggested_filename, Path(event.value.path()).read_bytes()
    start()
    deadline = time.monotonic() + PATIENCE
    while not (file := _finished_file(folder)):
        assert time.monotonic() < deadline, "nothing was downloaded"
        page.wait_for_timeout(50)
    content = file.read_bytes()
    file.unlink()
    return file.name, content


def _finished_file(folder):
    """Firefox holds the name with an empty file, and then moves a .part file onto it."""
    return next((file for file in folder.iterdir() if file.suffix != ".part" and file.stat().st_size), None)
