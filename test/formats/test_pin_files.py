"""`pins.csv`: the ways it is saved, the detection that a pin means, and what is refused."""

import shutil
from pathlib import Path

import pytest
from file_scenes import write, write_sequence

import lp_tracker as lp
from lp_tracker._data.results import Identity, Reading
from lp_tracker._formats.pinned_names import read_pinned_names
from lp_tracker._formats.results import format_identities

HEADER = "frame,x,y,name\n"
# Centres at (120, 100) and (320, 100), in two frames.
TWO_TARGETS = "".join(f"{frame},-1,{left},50,40,100,0.9\n" for frame in (1, 2) for left in (100, 300))


@pytest.fixture
def pins_of(tmp_path):
    def read(content, detections=TWO_TARGETS, **settings):
        write(write_sequence(tmp_path / "match", detections) / "pins.csv", content)
        pins = lp.read(tmp_path / "match", lp.Config(**settings)).pins
        return None if pins is None else pins.tolist()

    return read


@pytest.fixture
def rig(tmp_path):
    return shutil.copytree(Path(__file__).parents[1] / "stored/version_2/rig", tmp_path / "rig")


@pytest.mark.parametrize(
    "content",
    [
        "\ufeffframe;x;y;name\r\n2;320,5;99,5;Zoë\r\n;;;\r\n",
        "frame\tx\ty\tname\n2\t320\t100\tZoë\n".encode("utf-16"),
        "frame,x,y,name\r2,320,100,Zoë".encode("cp1252"),
        'Name,Note,Y (px),X (px),Frame No.,width\nZoë,"late, blurred",100,320,2.0,5\n',
        "sep=,\nPins of the final\n\nframe,x,y,name,\n# checked twice\n2,320,100, Zoë ,\n",
        "# each has a frame x y and name\n# frame x y name\n2 320 100 Zoë\n",
        'frame,x,y,name,note\n2,320,100,Zoë,"late,\n\n# and ""blurred""\ntoo"\n',
        'note,frame,x,y,name\n"late\ntoo",2,320,100,Zoë\n',
        ",frame,x,y,name,camera\n0,2,320,100,Zoë,\n",
        f"{HEADER}2,320,100,Zoë\n{HEADER}2,320,100,Zoë\n2,325,90,Zoë\n",
    ],
)
def test_files_as_people_save_them(pins_of, content):
    assert pins_of(content) == [None, None, None, "Zoë"]


@pytest.mark.parametrize(
    ("cell", "name"),
    [('"Lee, ""Ace"""', 'Lee, "Ace"'), ("=1+1", "=1+1"), ("李", "李"), ("007", "007"), ("7.0", "7"), ("#7", "#7")],
)
def test_names_stay_text(pins_of, cell, name):
    assert pins_of(f"{HEADER}1,120,100,{cell}\n")[0] == pins_of(f"name,frame,x,y\n{cell},1,120,100\n")[0] == name


def test_a_stray_quote_swallows_no_pin(pins_of):
    assert pins_of(f'{HEADER}1,120,100,Ann 5"\n1,320,100,Bo 6"\n')[:2] == ['Ann 5"', 'Bo 6"']


def test_names_that_look_alike_are_one(pins_of):
    assert pins_of(f"{HEADER}1,120,100,Zoë Lee\n2,120,100,Zoe\u0308\xa0Lee\n") == ["Zoë Lee", None] * 2


@pytest.mark.parametrize("content", ["", HEADER, "# none yet\n"])
def test_a_file_with_no_pins_suits_any_settings(pins_of, content):
    assert pins_of(content, preset="paper") is None


def test_no_target_may_be_twice_in_a_frame_and_needs_no_cues(pins_of):
    assert pins_of(f"{HEADER}1,120,100,-\n1,320,100,-\n", use_cues=False, max_identities=1) == ["-", "-", None, None]


def test_a_pin_means_the_nearest_centre_that_reaches_it(pins_of):
    large, tiny, broken = "1,-1,0,0,200,200,0.9\n", "1,-1,148,98,4,4,0.9\n", "1,-1,120,80,40,40,nan\n"
    assert pins_of(f"{HEADER}1,153,100,a\n", large + tiny + broken) == [None, "a", None]
    assert pins_of(f"{HEADER}1,140,100,a\n", large + tiny + broken) == ["a", None, None]
    assert pins_of(f"{HEADER}1,160,200,a\n")[0] == "a"


def test_in_a_tie_the_higher_score_is_pinned(pins_of):
    assert pins_of(f"{HEADER}1,5,5,a\n", "1,-1,0,0,10,10,0.3\n1,-1,0,0,10,10,0.9\n") == [None, "a"]


def test_a_point_reaches_one_metre(pins_of):
    points = "frame,x,y\n1,0,0\n1,5,5\n"
    assert pins_of(f"{HEADER}1,5.7,4.3,a\n", points) == [None, "a"]
    with pytest.raises(lp.InputError, match="hits no detection"):
        pins_of(f"{HEADER}1,5.8,4.2,a\n", points)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{HEADER}1,161,100,a\n", r"line 2: .* hits no detection of frame 1; the nearest centre is \(120, 100\)"),
        (f"{HEADER}9,120,100,a\n", "line 2: .* frame 9 has none"),
        (f"{HEADER}1,120,100,a\n\n1,121,100,-\n", "line 2 and line 4: one detection .* both 'a' and '-'"),
        (f"{HEADER}1,120,100,7\n1,320,100,7.0\n", "line 2 and line 3: two detections of frame 1 .* '7'"),
        ("frame,x,y,name,camera\n1,120,100,a,left\n", "line 2: .* not a rig"),
        ("1,120,100,a\n", "line 1: expected the header frame,x,y,name"),
        ("Title\nframe,x,y,who\n1,120,100,a\n", "line 2: the header has no column for name"),
        ("frame,x,y,name,Name\n", "line 1: two columns are named name"),
        (f"1,120,100,a\n{HEADER}", "line 1: this pin stands above the header"),
        (f"{HEADER}1,left,100,a\n", "line 2: x must be a number"),
        (f"{HEADER}1,120,inf,a\n", "line 2: x and y must be numbers"),
        (f"{HEADER}1.5,120,100,a\n", "line 2: frame must be a whole number"),
        (f'{HEADER}1,"1,200",100,a\n', "line 2: .* decimals or thousands"),
        (f"{HEADER}1,120,100,\n", "line 2: has no name"),
        (f"{HEADER}1,120,100,Lee, Ann\n", "line 2: has 5 values"),
        (f"{HEADER}1,120,100,{'a' * 257}\n", "line 2: .* 257 characters"),
    ],
)
def test_a_refusal_names_the_file_and_the_lines(pins_of, content, cause):
    with pytest.raises(lp.InputError, match=rf"pins\.csv, {cause}"):
        pins_of(content)


def test_pins_that_the_settings_cannot_keep_are_refused_by_line(pins_of):
    content = f"{HEADER}2,120,100,a\n2,320,100,7\n1,120,100,b\n"
    assert pins_of(content, max_identities=3, roster="7") == ["b", None, "a", "7"]
    with pytest.raises(lp.InputError, match=r"pins\.csv, line 4: max_identities=2 cannot hold 'b'"):
        pins_of(content, max_identities=2, roster="7")
    with pytest.raises(lp.InputError, match=r"pins\.csv, line 2: preset=paper"):
        pins_of(content, preset="paper")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{HEADER}1,720,100,a\n", "needs a camera; the column camera takes left, 01"),
        ("frame,x,y,name,camera\n1,720,100,a,right\n", "no camera 'right'"),
        ("frame,x,y,name,camera\n1,720,100,a,01\n", "hits no detection of frame 1 of camera '01'"),
    ],
)
def test_a_rigs_pin_is_in_one_camera(rig, content, cause):
    write(rig / "pins.csv", content)
    with pytest.raises(lp.InputError, match=rf"pins\.csv, line 2: .*{cause}"):
        lp.read(rig)


def test_a_cameras_own_pins_add_to_the_rigs(rig):
    write(rig / "01/pins.csv", f"{HEADER}1,260,100,Bo\n")
    assert lp.read(rig).pins.tolist() == [None, "Ann", "Bo", "Ann"]
    write(rig / "01/pins.csv", f"{HEADER}1,260,100,Ann\n")
    with pytest.raises(lp.InputError, match=r"rig.pins\.csv, line 3 and .*01.pins\.csv, line 2: two detections"):
        lp.read(rig)


def test_names_are_written_as_text_beside_a_cue_called_name(tmp_path):
    readings = {"name": Reading("x", 1.0)}
    content = format_identities({1: Identity(None, readings, "=1+1"), 2: Identity(name='a,"b"\nc'), 3: Identity()})
    assert content.startswith(b"id,class,name,name_confidence,name_pin\n1,,x,1.000,'=1+1\n")
    assert read_pinned_names(write(tmp_path / "named.csv", content)) == {1: "=1+1", 2: 'a,"b"\nc'}
    assert read_pinned_names(write(tmp_path / "plain.csv", format_identities({1: Identity(None, readings)}))) == {}
