"""The videos of `lp-tracker show`, played in Chromium."""

import contextlib
import http.server
import json
import os
import queue
import shutil
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
from shown import UNEVEN, shade, show, write, write_footage

from lp_tracker._pictures import pen

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --no-proxy-server --autoplay-policy=no-user-gesture-required"
)
ONLY_LOOPBACK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
PATIENCE = 180  # seconds after which the browser counts as hung

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs chromium on the PATH")


def played(video, probes, profile):
    """What player.html finds. A probe is a time, x and y."""
    pages = {"/": Path(__file__).with_name("player.html").read_bytes(), "/video": video.read_bytes()}
    pages["/probes"], answers = json.dumps(probes).encode(), queue.Queue()

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(pages.get(self.path, b""))

        def do_POST(self):
            answers.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        flags = [*FLAGS.split(), ONLY_LOOPBACK, f"--user-data-dir={profile}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")
        address = f"http://127.0.0.1:{server.server_port}/"
        browser = subprocess.Popen([CHROMIUM, *flags, address], start_new_session=True)
        try:
            return answers.get(timeout=PATIENCE)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(browser.pid, signal.SIGTERM)
            browser.wait()
            server.shutdown()


@pytest.mark.parametrize(("name", "size"), [("a.mp4", [1280, 720]), ("a.mp4", [321, 243]), ("a.webm", [361, 640])])
def test_chromium_plays_it_at_the_inputs_size_timing_and_colours(tmp_path, name, size):
    footage = write_footage(tmp_path / "clip.mov", UNEVEN, size)
    show(footage, write(tmp_path / "tracks.csv", "frame,id,x,y\n6,3,100,150\n"), name)
    indices = [0, 5, 8, 15]  # the second lasts half a second
    probes = [[(UNEVEN[index] + UNEVEN[index + 1]) / 2, 10, size[1] - 10] for index in indices]
    found = played(tmp_path / "shown" / name, [*probes, [UNEVEN[6] - 0.05, 100, 150]], tmp_path / "profile")
    assert found.get("error") is None and found["size"] == size
    assert found["duration"] == pytest.approx(UNEVEN[-1] + 0.04, abs=0.002)
    assert found["played"] == pytest.approx([0, found["duration"]], abs=0.002) and found["frames"] == len(UNEVEN)
    *backdrops, dot = np.fliplr(found["pixels"])
    np.testing.assert_allclose(backdrops, list(map(shade, indices)), atol=4)
    np.testing.assert_allclose(dot, pen.id_color(3), atol=20)
