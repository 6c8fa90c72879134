"""Detection files, points files and seqinfo.ini, as people save them."""

import re

import numpy as np
import pytest
from file_scenes import as_text, walkers, write, write_sequence

from lp_tracker import Config, InputError
from lp_tracker._formats.inputs import read

CLEAN = """\
1,-1,1247.5,218,36.25,90,0.875,-1,-1,-1
1,-1,-3.5,20.5,30,80,0.5,-1,-1,-1
2,-1,249.125,219,36,91,1,-1,-1,-1
"""
BOXES = [[1247.5, 218, 1283.75, 308], [-3.5, 20.5, 26.5, 100.5], [249.125, 219, 285.125, 310]]
HEADER = "frame,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def columns(text, order):
    return each_line(text, lambda line: ",".join(line.split(",")[position] for position in order))


def headed(header, change):
    rows = zip([1, 1, 2], BOXES, [0.875, 0.5, 1], strict=True)
    return as_text([[frame, *change(*box), score] for frame, box, score in rows], header)


FORMS = {
    "clean": CLEAN,
    "byte-order mark": "\ufeff" + CLEAN,
    "joined files": "\ufeff" + HEADER + CLEAN.replace("\n2,", f"\n\ufeff{HEADER}2,"),
    **{name: (HEADER + CLEAN).encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "legacy code page": ("Détections\n" + CLEAN).encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "doubled CR": CLEAN.replace("\n", "\r\r\n"),
    "no last line ending": CLEAN.rstrip(),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n  \n"),
    "empty spreadsheet rows": CLEAN.replace("\n", "\n,,,,,,,,,\n"),
    "header": HEADER + CLEAN,
    "header in capitals": HEADER.upper() + CLEAN,
    "header in any order": columns(HEADER + CLEAN, [6, 5, 7, 4, 3, 2, 0]),
    "header in brackets": each_line(HEADER, lambda line: re.sub(r"\w+", r" <\g<0>>", line)) + CLEAN,
    "header with units": headed("Frame No.,Left (px),Top (px),Right [px],Bottom [px],Score", lambda *box: box),
    "header as a comment": headed("# frame x1 y1 x2 y2 score", lambda *box: box),
    "short header as a comment": "# columns: frame, id, x, y, w, h, score\n" + CLEAN,
    "corners beside the image's size": headed("frame,width,height,xmin,ymin,xmax,ymax,conf", lambda *b: (9, 9, *b)),
    "x y w h": headed("frame,x,y,w,h,confidence", lambda a, b, c, d: (a, b, c - a, d - b)),
    "centres": headed("frame,cx,cy,w,h,score", lambda a, b, c, d: ((a + c) / 2, (b + d) / 2, c - a, d - b)),
    "unknown columns": headed("frame,note,x1,y1,x2,y2,score", lambda *box: ('"late, #2"', *box)),
    "pandas index": "," + HEADER + each_line(CLEAN, lambda line: "7," + line),
    "pandas column numbers": "0,1,2,3,4,5,6,7,8,9\n" + CLEAN,
    "pandas index and column numbers": ",0,1,2,3,4,5,6,7,8,9\n" + each_line(CLEAN, lambda line: "7," + line),
    "title": "Camera 1, 25 fps\n\n" + CLEAN,
    "dated title": "Exported 21 12 2026\n" + CLEAN.replace(",", " "),
    "padded title above a header": "Match 3,,,,,,,,,\n" + HEADER + CLEAN,
    "title with a header's words": "Boxes as x y w h per frame\n" + CLEAN,
    "comment with a header's words": "# x y w h per frame\n" + CLEAN.replace(",", " "),
    "comments": "# 1,2,3,4,5,6,7\n" + CLEAN.replace("\n2", "\n# later\n2"),
    "spaces": (HEADER + CLEAN).replace(",", " "),
    "aligned": each_line(CLEAN, lambda line: "".join(value.rjust(10) for value in line.split(","))),
    "spaces after commas": (HEADER + CLEAN).replace(",", ", "),
    "tabs": (HEADER + CLEAN).replace(",", "\t"),
    "tabs and spaces": CLEAN.replace(",", "\t", 9).replace(",", " "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": SEMICOLONS,
    "decimal commas with a hint": "sep=;\n" + HEADER.replace(",", ";") + SEMICOLONS,
    "decimal commas between tabs": SEMICOLONS.replace(";", "\t"),
    "decimal commas in quotes": each_line(SEMICOLONS, lambda line: '"' + line.replace(";", '","') + '"'),
    "plain thousands": CLEAN.replace("1247.5", '"1,247.5"'),
    "frames with decimals": each_line(CLEAN, lambda line: line.replace(",", ".0,", 1)),
    "frames with exponents": each_line(CLEAN, lambda line: line.replace(",", ".000000e+00,", 1)),
    "trailing separators": (HEADER + CLEAN).replace("\n", ",,\n"),
    "seven columns": columns(CLEAN, range(7)),
    "many columns": CLEAN.replace("\n", ",0.25" * 128 + "\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_saved_form_gives_the_clean_detections(tmp_path, form):
    detections = read(write(tmp_path / "d.txt", FORMS[form]), Config(frame_rate=10))
    assert detections.boxes.tolist() == BOXES
    assert detections.scores.tolist() == [0.875, 0.5, 1]
    assert detections.frames.tolist() == [1, 1, 2]
    assert detections.times.tolist() == [0.1, 0.1, 0.2]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (CLEAN.replace("20.5", "abc"), "line 2: top must be a number, not 'abc'"),
        (CLEAN.replace("1247.5", "abc"), "line 1: left must be a number"),
        ("one" + CLEAN[1:], "line 1: frame must be a number"),
        ("1,-1,a,b,c,90,d\n" + CLEAN, "line 1: left must be a number"),
        ("\n# note\n" + HEADER + CLEAN.replace("0.875", "high"), "line 4: score must be a number"),
        (HEADER + "a,b,c,d,e,f,g,h,i,j\n" + CLEAN, "line 2: frame must be a number"),
        (CLEAN + "3,-1,24", "line 4: has 3 of the 7 values"),
        ("frame,x,y,class\n1,2,3," + "c" * 300, "line 2: a category has 300 characters"),
        (CLEAN + "Total\n", "line 4: has 1 of the 7 values"),
        (CLEAN.replace("\n2", "\n2.5"), "line 3: frame must be a whole number"),
        (CLEAN.replace("\n2", "\n-2"), "line 3: frame must be a whole number"),
        (CLEAN.replace("\n2", "\n"), "line 3: frame must be a whole number"),
        (CLEAN.replace("\n2", '\n"1,000"'), "line 3: '1,000' could hold decimals or thousands"),
        (SEMICOLONS.replace("218", "1.218"), "line 1: '1.218' could hold decimals or thousands"),
        (HEADER + SEMICOLONS.replace(";", ","), "line 2: has 13 values under a header of 10"),
        (HEADER.replace("frame", "time") + CLEAN, "line 1: the header has no column for frame"),
        ("a,b,c,d,e,f,g,h,i,j\n" + CLEAN, "line 1: the header has no column for frame, left"),
        ("frame,x,y,w\n1,2,3,4\n", "line 1: the header has no column for"),
        ("frame,x,y,x\n1,2,3,4\n", "line 1: two columns are named 'x'"),
        ("1,2.5,3.5\n2,2.5,3.5\n", "line 1: expected a header"),
        ("Dear reader,\nthese are no detections.\n", "line 1: expected a header"),
        (b"PK\x03\x04" + bytes(50), "spreadsheet"),
        (bytes(range(256)), "binary data"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_line_and_cause(tmp_path, content, complaint):
    with pytest.raises(InputError, match=f"d.txt.*{re.escape(complaint)}"):
        read(write(tmp_path / "d.txt", content))


def test_rows_and_line_numbers_hold_across_blocks(tmp_path):
    rows = walkers(frames=4000)
    lines = as_text(rows).splitlines(keepends=True)
    lines.insert(5000, "\n")
    assert np.array_equal(read(write(tmp_path / "d.txt", "".join(lines))).boxes[:, :2], rows[:, 2:4])
    lines[11000] = "7,1,x,1,1,1,1\n"
    with pytest.raises(InputError, match="line 11001: left"):
        read(write(tmp_path / "d.txt", "".join(lines)))


def test_rows_keep_their_order_and_frames_their_numbers(tmp_path):
    detections = read(write(tmp_path / "d.txt", "1000000000,1,1,1,5,5,1\n0,1,2,2,5,5,1\n"))
    assert detections.frames.tolist() == [10**9, 0]


@pytest.mark.parametrize("content", ["", "\n\n", "\ufeff", "# nothing\n", HEADER])
def test_a_file_with_no_rows_has_no_detections(tmp_path, content):
    assert read(write(tmp_path / "d.txt", content)).boxes.shape == (0, 4)


def test_scores_may_be_absent_but_one_empty_score_hides_no_others(tmp_path):
    assert read(write(tmp_path / "d.txt", columns(CLEAN, range(6)))).scores.tolist() == [1, 1, 1]
    scores = read(write(tmp_path / "d.txt", columns(CLEAN, range(7)).replace("0.875", ""))).scores
    assert np.array_equal(scores, [np.nan, 0.5, 1], equal_nan=True)


def test_two_rows_run_together_are_warned_of(tmp_path, caplog):
    read(write(tmp_path / "d.txt", CLEAN + CLEAN.replace("\n", "", 1)), Config(frame_rate=10))
    assert "line 4: has 19 values, and the first row 10" in caplog.text


def test_a_points_file_and_its_classes(tmp_path):
    detections = read(write(tmp_path / "p.csv", "Y (m);Frame;X (m);Label\n2,5;1;-1,25; car \n3;2;4;\n"))
    assert detections.boxes is None
    assert detections.points.tolist() == [[-1.25, 2.5], [4, 3]]
    assert detections.classes.tolist() == ["car", None]


def test_an_assumed_frame_rate_is_said(tmp_path, caplog):
    folder = write_sequence(tmp_path / "s", CLEAN)
    assert (read(folder).frame_rate, read(folder, Config(frame_rate=7)).frame_rate, caplog.text) == (25, 7, "")
    assert read(folder / "det/det.txt").frame_rate == 30
    assert "assuming 30 frames a second" in caplog.text


SEQINFO = "[Sequence]\nname=s\nimDir=img1\nframeRate=12.5\nseqLength=1200\nimWidth=1920\nimHeight=1080\n"


@pytest.mark.parametrize(
    "content",
    [
        SEQINFO,
        "\ufeff" + SEQINFO.replace("\n", "\r\n"),
        SEQINFO.encode("utf-16"),
        SEQINFO.upper(),
        SEQINFO.removeprefix("[Sequence]\n"),
        "My clip\n; 100% done\n#frameRate=3\n" + SEQINFO.replace("\n", "  ; note\n\n"),
        SEQINFO.replace("=", " : ").replace("\n", "\n\t"),
        SEQINFO.replace("12.5", '"12,5"').replace("1920", "1920.0").replace("1200", "1,200"),
        SEQINFO.replace("frameRate=12.5", "frame_rate=25/2"),
        SEQINFO + SEQINFO,
    ],
)
def test_seqinfo_in_every_saved_form(tmp_path, content):
    write(write_sequence(tmp_path, CLEAN) / "seqinfo.ini", content)
    detections = read(tmp_path)
    assert (detections.frame_rate, detections.last_frame, detections.image_size) == (12.5, 1200, (1920, 1080))


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("12.5", "fast", "line 4: frameRate must be a number"),
        ("12.5", "-5", "line 4"),
        ("12.5", "nan", "line 4"),
        ("12.5", "25/0", "line 4"),
        ("12.5", "1e-300", "line 4"),
        ("=12.5", " 12.5", "line 4: expected name=value"),
        ("1200", "12.5", "line 5: seqLength must be a whole number"),
        ("imHeight=1080", "frameRate=30", "line 7: frameRate is given twice"),
    ],
)
def test_a_bad_seqinfo_is_refused(tmp_path, old, new, complaint):
    write(write_sequence(tmp_path, CLEAN) / "seqinfo.ini", SEQINFO.replace(old, new))
    with pytest.raises(InputError, match=f"seqinfo.ini, {complaint}"):
        read(tmp_path)


def test_the_last_frame_follows_the_length_and_loses_no_detection(tmp_path, caplog):
    assert read(write_sequence(tmp_path, "0" + CLEAN[1:], length=10)).last_frame == 9
    assert read(write_sequence(tmp_path, CLEAN, length=1)).last_frame == 2
    assert "past its seqLength of 1" in caplog.text


def test_a_path_that_is_no_input_is_named(tmp_path):
    write_sequence(tmp_path / "suite/s", CLEAN)
    with pytest.raises(InputError, match="missing: no such file"):
        read(tmp_path / "missing")
    with pytest.raises(InputError, match=r"suite: this folder has no det/det.txt.*suite/\*"):
        read(tmp_path / "suite")
    with pytest.raises(InputError, match="expected the path"):
        read(None)


@pytest.mark.parametrize("odd", ["", "−1.5"], ids=["empty", "minus sign"])
@pytest.mark.parametrize("mark", ".,")
def test_three_decimals_of_a_zero_are_never_thousands(tmp_path, odd, mark):
    text = f"frame;x;y\n1;0.029;1\n2;-0.002;1\n3;{odd};1\n".replace(".", mark)
    assert read(write(tmp_path / "a.csv", text)).points[:2, 0].tolist() == [0.029, -0.002]
