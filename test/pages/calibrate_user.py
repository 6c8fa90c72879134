"""The calibration page as a user works it: with the mouse, the keys and files."""

import io

import numpy as np
from downloads import download
from PIL import Image

from lp_tracker._cli.main import main

_SPOT = """async ([module, point]) => {
    const { viewport } = await import(`calibrate/${module}_view.js`);
    const { left, top } = viewport.canvas.getBoundingClientRect();
    const [x, y] = viewport.toScreen(point);
    return [left + x, top + y];
}"""
_CALL = "async ([module, name, calls]) => { const f = (await import(module))[name]; return calls.map((c) => f(...c)) }"


def make_page(path, *arguments):
    assert main(["calibrate", *map(str, arguments), "-o", str(path)]) == 0
    return path


def write_image(path, size=(1280, 720)):
    """A slope of greys, since a blank picture gets a warning."""
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.linear_gradient("L").resize(size).save(path)
    return path


def starter(open_page, folder):
    """A function that makes the page of the command's arguments, always in one file, and opens it in a new tab."""
    return lambda *arguments: User(open_page(make_page(folder / "page.html", *arguments)))


class User:
    def __init__(self, page):
        self.page = page

    def spot(self, pane, point):
        """Where a point of the "image" or the "plan" is on the screen."""
        return np.array(self.page.evaluate(_SPOT, [pane, [float(value) for value in point]]))

    def click(self, pane, point, slip=(0, 0)):
        self.page.mouse.click(*self.spot(pane, point) + slip)

    def colors_around(self, pane, point, reach):
        """In RGB, as the screen shows them."""
        x, y = (self.spot(pane, point) - reach).tolist()
        shot = self.page.screenshot(clip={"x": x, "y": y, "width": 2 * reach + 1, "height": 2 * reach + 1})
        return np.asarray(Image.open(io.BytesIO(shot)), int)

    def drag(self, pane, start, end, slip=(0, 0)):
        self.page.mouse.move(*self.spot(pane, start) + slip)
        self.page.mouse.down()
        self.page.mouse.move(*self.spot(pane, end) + slip, steps=3)
        self.page.mouse.up()

    def mark(self, pixels, points):
        for pixel, point in zip(pixels, points, strict=True):
            self.click("image", pixel)
            self.click("plan", point, slip=(2, -1))

    def type_mark(self, pixel, point):
        self.click("image", pixel)
        for value, key in zip(point, ("Tab", "Enter"), strict=True):
            self.page.keyboard.type(str(value))
            self.page.keyboard.press(key)

    def reload(self):
        self.page.reload()
        self.page.wait_for_selector("body[data-ready]")

    def choose_plan(self, kind):
        self.page.select_option("#plan-kind", kind)

    def go_to(self, camera):
        self.page.get_by_role("tab", name=camera, exact=True).click()

    def press(self, button):
        self.page.get_by_role("button", name=button, exact=True).click()

    def enter(self, field, text):
        self.page.fill(field, text)
        self.page.press(field, "Enter")

    def save(self, path, *buttons):
        def start():
            self.page.keyboard.press("Control+s")
            for button in buttons:
                self.press(button)

        name, content = download(self.page, start)
        assert name == "rig.yaml"
        path.write_bytes(content)
        return path

    def open(self, path, *buttons):
        self.page.keyboard.press("Escape")  # clears the last notice
        with self.page.expect_file_chooser() as chooser:
            self.press("Open…")
        chooser.value.set_files(path)
        for button in buttons:
            self.press(button)
        self.page.locator("#messages p", has_text="pened").wait_for()

    def call(self, module, function, calls):
        """The results of one of the page's functions, for each list of arguments."""
        return self.page.evaluate(_CALL, [f"calibrate/{module}.js", function, calls])

    @property
    def marks(self):
        """The table's u, v, x and y."""
        texts = self.page.eval_on_selector_all("#marks input", "(fields) => fields.map((field) => field.value)")
        return np.array([float(text or "nan") for text in texts]).reshape(-1, 4)

    @property
    def residuals(self):
        return [
            float(text.removesuffix(" m")) for text in self.page.locator("#marks .residual").all_inner_texts() if text
        ]

    @property
    def cameras(self):
        return self.page.eval_on_selector_all("[role=tab]", "(tabs) => tabs.map((tab) => tab.ariaLabel)")

    @property
    def statuses(self):
        """Of the tabs. Only "good" has a green tick."""
        return self.page.eval_on_selector_all("[role=tab]", "(tabs) => tabs.map((tab) => tab.className)")

    @property
    def question(self):
        """The text of the open dialog, or none."""
        return " ".join(self.page.locator("dialog[open]").all_inner_texts())

    @property
    def messages(self):
        return self.page.inner_text("#messages")

    @property
    def warnings(self):
        return " ".join(self.page.locator("#messages :is(.warning, .error)").all_inner_texts())
