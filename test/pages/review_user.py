"""Someone at the review page, who uses the keys and the pointer, and then runs the command that it shows."""

import csv
import io
import shlex
from pathlib import Path

import numpy as np
from downloads import download
from file_scenes import run
from PIL import Image

MODULES = """const [{focus}, {cardsFor}, {Lens, usualBounds}, {views}] =
    await Promise.all(["focus", "targets", "lens", "recording"].map((name) => import(`review/${name}.js`)));
const place = ({view, row}) => ({camera: view.camera, frame: view.frames[view.moments[row]], ...view.placeOf(row)});"""

# The controls and legends that reach beyond the window, or that something else covers.
CUT_OFF = """() => Array
    .from(document.querySelectorAll(":is(header, .bar) :is(button, input, select), footer > span, #legend span"))
    .filter((each) => {
        const {left, right, top, width, height} = each.getBoundingClientRect();
        const isOnTop = (x) => each.contains(document.elementFromPoint(x, top + height / 2));
        return width && height && !(isOnTop(left + 1) && isOnTop(right - 1));
    })
    .map((each) => each.id || each.textContent)"""


def make_page(source, *options, name="review.html"):
    """In the current folder."""
    done = run("review", source, "-o", name, *options)
    assert done.status == 0, done.messages
    return Path(name).absolute()


class Reviewer:
    def __init__(self, page):
        self.page = page

    def ask(self, expression):
        """Of the page's own modules, for what a user knows by looking."""
        return self.page.evaluate(f"async () => {{ {MODULES} return {expression}; }}")

    def subject(self):
        return self.ask("focus.subject && place(focus.subject)")

    def portraits(self):
        return self.ask("cardsFor(focus.subject).map((card) => place(card.portrait))")

    def painted(self):
        self.page.evaluate("new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))")

    def text(self, selector):
        self.painted()
        return self.page.text_content(selector)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def choose(self, cards):
        """All of these, counted from 1."""
        self.press(*(f"Shift+Digit{card}" for card in cards[:-1]), f"Digit{cards[-1]}")

    def type_name(self, name):
        self.press("n")
        self.page.keyboard.insert_text(name)
        self.press("Enter")

    def name_lane(self, number, name):
        self.head(number).hover()
        self.head(number).get_by_text("Name…").click()
        self.page.fill("#new-name", name)
        self.press("Enter")

    def click_lane(self, number, share):
        self.painted()
        self.page.mouse.click(*self.on_lane(number, share))

    def decide(self, choice):
        self.page.locator("#doubt").get_by_role("button", name=choice).click()

    def reload(self):
        self.page.reload()
        self.page.wait_for_selector("body[data-ready]")

    def cut_off(self, width):
        self.page.set_viewport_size({"width": width, "height": 680})
        self.painted()
        return self.page.evaluate(CUT_OFF)

    def names(self):
        """Of the saved pins."""
        return [pin["name"] for pin in self.save()]

    def colours(self, *spots):
        """The RGB that the screen shows at each element's middle, or at a point."""
        self.page.wait_for_timeout(100)  # for the pictures to be decoded
        self.painted()
        screen = np.asarray(Image.open(io.BytesIO(self.page.screenshot())).convert("RGB"), int)
        points = [spot if isinstance(spot, tuple) else self.point(spot) for spot in spots]
        return [screen[round(y), round(x)] for x, y in points]

    def point(self, locator, across=0.5, down=0.5):
        box = (self.page.locator(locator) if isinstance(locator, str) else locator).bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def on_stage(self, x, y):
        size = "...['clientWidth', 'clientHeight'].map((side) => document.getElementById('stage')[side])"
        pixel = self.ask(f"new Lens(focus.view, usualBounds(focus.view, focus.time), {size}).pixel({x}, {y})")
        return tuple(np.add(self.point("#stage", 0, 0), pixel).tolist())

    def click_target(self, x, y):
        self.painted()
        self.page.mouse.click(*self.on_stage(x, y))

    def seek(self, share):
        self.page.mouse.click(*self.point("#axis", share))

    def head(self, number):
        return self.page.locator(".head", has=self.page.locator(f".chip:text-is('{number}')"))

    def on_lane(self, number, share):
        return self.point("#strips", share)[0], self.point(self.head(number))[1]

    def save(self):
        """As pins.csv in the current folder. Gives its rows."""
        name, content = download(self.page, lambda: self.page.click("#save"))
        Path(name).write_bytes(content)
        self.page.click("#saved [type=submit]")
        with open("pins.csv", encoding="utf-8", newline="") as file:
            return list(csv.DictReader(line for line in file if not line.startswith("#")))

    def run_command(self, which, *more):
        program, *arguments = shlex.split(self.text(f"#{which}-command"))
        assert (program, arguments[0]) == ("lp-tracker", which)
        done = run(*arguments, *more)
        assert done.status == 0, done.messages

    def track_again(self):
        """Each input row's id and name."""
        self.save()
        self.run_command("track", "--table")
        (table,) = Path("tracks").glob("*.table.csv")
        rows = list(csv.DictReader(table.read_text("utf-8").splitlines()))
        return np.array([int(row["id"]) for row in rows]), [row["name"] for row in rows]
