import numpy as np
import pytest
from PIL import ImageFont

from lp_tracker._pictures import lettering, pen

WHITE = (255, 255, 255)


def ink(draw, *arguments, **options):
    """How much of each pixel of a black image gets painted."""
    image = pen.blank(600, 100, (0, 0, 0))
    draw(image, *arguments, **options)
    return image[..., 0] / 255


@pytest.fixture
def fonts(monkeypatch):
    """Chooses the fonts that there are."""

    def choose(*names):
        monkeypatch.setattr(lettering, "_FONTS", names)
        lettering.lettering.cache_clear()

    yield choose
    lettering.lettering.cache_clear()


def test_a_line_is_smooth_unbroken_and_where_it_belongs():
    columns = np.linspace(10, 590, 80)
    covered = ink(pen.line, np.column_stack([columns, 20 + columns / 10]), WHITE, 3)[:, 20:580]
    assert ((covered > 0.1) & (covered < 0.9)).any(axis=0).mean() > 0.7
    np.testing.assert_allclose(covered.sum(axis=0), 3, atol=0.7)
    np.testing.assert_allclose(np.arange(100) @ covered / covered.sum(axis=0), 20 + np.arange(20, 580) / 10, atol=0.5)


def test_a_dot_has_its_area_and_a_fractional_centre():
    covered = ink(pen.dot, (30.5, 40), 7, WHITE)
    assert covered.sum() == pytest.approx(np.pi * 49, rel=0.05)
    assert covered.sum(axis=0) @ np.arange(600) / covered.sum() == pytest.approx(30.5, abs=0.2)


def test_what_lies_outside_the_image_is_cut_off():
    assert ink(pen.line, [(-1e12, 50), (1e12, 50)], WHITE, 3)[50].min() == 1
    assert ink(pen.box, (-20, -20, 4, 1e12), WHITE).sum() == 5 * 100
    assert ink(pen.tag, "seven", (0, 8), WHITE)[:8, :9].any()
    for far in (-70, 5000):
        assert not ink(pen.outline, (far, far, far + 30, far + 30), WHITE, 3).any()
        assert not ink(pen.tag, "7", (far, far), WHITE).any() and not ink(pen.dot, (far, 50), 5, WHITE).any()


@pytest.mark.parametrize("height", [8, 11, 33])
@pytest.mark.parametrize("has_fonts", [True, False])
def test_capitals_have_the_height_that_is_asked_for(fonts, monkeypatch, height, has_fonts):
    if not has_fonts:
        fonts()
        monkeypatch.setattr(
            ImageFont, "load_default", getattr(ImageFont, "load_default_imagefont", ImageFont.load_default)
        )
    (rows,) = (ink(pen.text, "HELM", (10, 50), WHITE, height).max(axis=1) > 0.5).nonzero()
    assert len(rows) == pytest.approx(height, rel=0.15) and rows.mean() == pytest.approx(50, abs=1 + height / 10)


def test_letters_come_from_a_font_that_has_them():
    if lettering._font("DejaVuSans.ttf", 11) is None:
        pytest.skip("needs the font DejaVu Sans")
    drawn = {ink(pen.text, word, (10, 50), WHITE).tobytes() for word in ("ü", "u", "Ж", "Я", "Ω", "?")}
    assert len(drawn) == 6


def test_a_letter_that_no_font_has_gets_a_stand_in(fonts):
    fonts("no such font.ttf")
    np.testing.assert_array_equal(*(ink(pen.text, words, (10, 50), WHITE) for words in ("Müller 七\n", "Muller ??")))
