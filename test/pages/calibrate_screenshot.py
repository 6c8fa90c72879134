"""Makes the manual's picture of the calibration page: `PYTHONPATH=test python test/pages/calibrate_screenshot.py`."""

import io
import tempfile
from pathlib import Path

from calibrate_scenes import MARKS, VIEWS, pixels_of, write_match
from calibrate_user import User, make_page
from pages.conftest import CHROMIUM, FLAGS, LAPTOP
from PIL import Image
from playwright.sync_api import sync_playwright

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_match(Path(folder, "match"))
        user = User(playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS).new_page(viewport=LAPTOP))
        user.page.goto(make_page(Path(folder, "page.html"), Path(folder, "match")).as_uri())
        user.page.wait_for_selector("body[data-ready]")
        user.choose_plan("basketball-fiba")
        for name in ("north", "south"):
            user.go_to(name)
            user.mark(pixels_of(VIEWS[name], MARKS[name][:6]).round(), MARKS[name][:6])
        user.press("Plan + 3 m")
        user.page.select_option("#picture", index=1)
        user.page.mouse.move(*user.spot("image", pixels_of(VIEWS["south"], [(14, 9.3)])[0]))
        user.page.wait_for_timeout(500)
        shot = Image.open(io.BytesIO(user.page.screenshot()))
    shot.quantize(256, Image.Quantize.FASTOCTREE).save(Path(__file__).parents[2] / "docs/calibrate.png", optimize=True)
