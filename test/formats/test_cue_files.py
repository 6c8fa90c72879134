"""The files in cues/, and the colour cue from a sequence's frames."""

import io
import os

import numpy as np
import pytest
from file_scenes import walkers, write, write_sequence

from lp_tracker import Config, InputError
from lp_tracker._formats.inputs import read

CLEAN = "7,0.9\n-\n00,0.5\n0\n7,0.25\n"


@pytest.fixture
def sequence(tmp_path):
    return write_sequence(tmp_path / "s", walkers(count=1, frames=5))


def cue_from(sequence, content, name="number.txt"):
    write(sequence / "cues" / name, content)
    return read(sequence).cues[name.partition(".")[0]]


def saved(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "\ufeff" + CLEAN.replace("\n", "\r\n"),
        CLEAN.encode("utf-16"),
        CLEAN.rstrip(),
        CLEAN + "\n \n",
        CLEAN.replace("-", ""),
        CLEAN.replace("-", "-,0"),
        CLEAN.replace("-", "nan,nan"),
        CLEAN.replace("7,0.9", " 7 , 0.9 ").replace("7,0.25", "7.0,0.25"),
        CLEAN.replace("7,0.9", "7.000000e+00,9.000000e-01"),
        CLEAN.replace("7,0.9", '"7","0.9"'),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " "),
        "number,confidence\n" + CLEAN,
        "shirt\n" + CLEAN + "\n",
        "# read by the digit reader\n\nNumber\n" + CLEAN,
    ],
)
def test_every_saved_form_gives_the_clean_readings(sequence, content):
    cue = cue_from(sequence, content)
    assert cue.values.tolist() == ["7", None, "00", "0", "7"]
    assert cue.confidences.tolist() == [0.9, 1, 0.5, 1, 0.25]


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("\n\n7\n\n\n", [None, None, "7", None, None]),
        ("number\n7\n\n8\n\n\n", ["7", None, "8", None, None]),
        ("7\n\n8\n\n\n\n\n", ["7", None, "8", None, None]),
        ("number\n1\n2\n3\n4\n", ["number", "1", "2", "3", "4"]),
        ("ann\nbob\nbob\n-\n-\n\n", ["ann", "bob", "bob", None, None]),
        ("#7\nSmith, J\n=1+1\nMüller\nNaN\n", ["#7", "Smith, J", "=1+1", "Müller", "NaN"]),
        ('"Smith, J",0.5\nred 7\nSmith, J,1\nA&amp;,1\n-\n', ["Smith, J", "red 7", "Smith, J", "A&amp;", None]),
    ],
)
def test_every_line_is_a_row_and_any_text_a_category(sequence, content, values):
    assert cue_from(sequence, content).values.tolist() == values


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("7\n-\n", "has 2 rows for 5 detections"),
        ("", "has 0 rows for 5"),
        ("9\n" + CLEAN, "has 6 rows for 5"),
        ("red\nblue\nred\n-\n-\nred\n", "has 6 rows for 5"),
        ("7\n" * 200_000, "has 200000 rows for 5"),
        ("shirt\n7\n\n8\n9\n\n", "line 1: 'shirt' could be a header or a reading"),
        (CLEAN.replace("0.5", "85"), "line 3: a confidence must be a number from 0 to 1, not '85'"),
        ("7\n7,high\n-\n-\n-\n", "line 2: a confidence must be a number"),
        ("-\n7,0.9,checked\n-\n-\n-\n", "line 2: expected a category and a confidence"),
        (CLEAN.replace("00", "x" * 300), "line 3: a category has 300 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_cue_file_is_refused(sequence, content, complaint):
    with pytest.raises(InputError, match=f"number.txt.*{complaint}"):
        cue_from(sequence, content)


@pytest.mark.parametrize("form", [lambda a: a, np.asfortranarray, lambda a: a.astype(">f4"), lambda a: a.astype("f2")])
def test_vectors_in_any_layout(sequence, form):
    vectors = np.arange(15.0).reshape(5, 3)
    vectors[1] = np.nan
    assert np.array_equal(cue_from(sequence, saved(form(vectors)), "look.npy"), vectors, equal_nan=True)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (saved(np.ones((4, 3))), "has 4 rows for 5"),
        (saved(np.ones(5)), "must be N × D"),
        (saved(np.full((5, 1), "a")), "not plain numbers"),
        (saved(np.ones((5, 3)))[:-8], "is cut short"),
        (b"", "is not a .npy file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_array_is_refused(sequence, content, complaint):
    with pytest.raises(InputError, match=f"look.npy.*{complaint}"):
        cue_from(sequence, content, "look.npy")


def test_an_array_is_never_unpickled(sequence, tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    with pytest.raises(InputError, match="plain numbers"):
        cue_from(sequence, saved(np.full((5, 1), Trap())), "look.npy")
    assert not (tmp_path / "sprung").exists()


def test_stray_files_are_passed_over_and_unused_cues_not_read(sequence, caplog):
    write(sequence / "cues/.DS_Store", b"\0")
    write(sequence / "cues/look.npz", b"\0")
    assert read(sequence).cues == {}
    assert "look.npz: ignored" in caplog.text
    write(sequence / "cues/number.txt", "too few rows\n")
    assert read(sequence, Config(use_cues=False)).cues == {}


def test_colours_line_up_with_rows_in_any_order(tmp_path):
    import cv2

    folder = write_sequence(tmp_path, "2,1,0,0,40,60,1\n1,1,0,0,40,60,1\n1,1,9,9,0,0,1\n2,1,50,0,40,60,1\n")
    with pytest.raises(InputError, match="no frames"):
        read(folder, Config(color=True))
    image = np.zeros((60, 90, 3), np.uint8)
    image[:, :45, 2] = image[:, 45:, 0] = 255
    write(folder / "img1/000001.png", cv2.imencode(".png", image)[1].tobytes())
    write(folder / "img1/000002.png", cv2.imencode(".png", image[:, ::-1].copy())[1].tobytes())
    blue, red, broken, red_again = read(folder, Config(color=True)).cues["color"]
    assert np.allclose(red, red_again)
    assert not np.allclose(red, blue)
    assert np.isnan(broken).all()
