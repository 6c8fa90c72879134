"""The tables of KITTI, trackpy and TrackMate, TrackMate's XML, and marks for an empty cell."""

import re

import numpy as np
import pytest
from file_scenes import as_text, write_sequence
from tool_scenes import (
    CENTRES,
    FRAMES,
    NAMES,
    TRACKMATE_HEADER,
    assert_is_the_points,
    assert_is_the_scene,
    kitti_text,
    mot_text,
    points_text,
    read_content,
    trackmate_text,
    trackmate_xml,
    trackpy_text,
)

from lp_tracker import InputError, read

DONT_CARE = "1 -1 DontCare -1 -1 -10 5 5 40 30 -1000 -1000 -1000 -10 -1 -1 -1\n"
SPOTS = np.c_[FRAMES, CENTRES]


@pytest.mark.parametrize("separator", " ,\t")
@pytest.mark.parametrize("scored", [False, True])
def test_kitti_gives_its_image_boxes_but_no_ignored_region(tmp_path, caplog, scored, separator):
    content = (DONT_CARE * 3 + kitti_text(scored) + DONT_CARE).replace(" ", separator)
    assert_is_the_scene(read_content(tmp_path, content), NAMES, scored)
    assert not caplog.text


POINTS = {
    "trackpy": trackpy_text(),
    "trackpy, filtered": as_text([[f, y, x, 9, 2, f, 0] for f, x, y in SPOTS], "frame,y,x,mass,size,frame,particle"),
    "trackpy, in capitals": as_text([[f, y, x, 9, f, 0] for f, x, y in SPOTS], "FRAME,Y,X,MASS,FRAME,PARTICLE"),
    "TrackMate": trackmate_text(),
    "TrackMate with a column of remarks": trackmate_text().replace("\n", ",checked\n"),
    "TrackMate's keys alone": trackmate_text(TRACKMATE_HEADER[:1]),
    "TrackMate with no short names": trackmate_text([TRACKMATE_HEADER[at] for at in (0, 1, 3)]),
    "TrackMate with no keys": trackmate_text(TRACKMATE_HEADER[1:]),
    "TrackMate under a title": "Well 3\n\n" + trackmate_text(),
    "TrackMate from a spreadsheet": trackmate_text().replace(",", ";").replace(".", ","),
    "TrackMate with renamed spots": re.sub(r"\nID(\d+)", r"\ncell \1", trackmate_text()),
    "TrackMate, few columns": as_text(
        [[f"ID{n}", *s] for n, s in enumerate(SPOTS)], "LABEL,FRAME,POSITION_X,POSITION_Y"
    ),
    "TrackMate's session": trackmate_xml(),
    "TrackMate's session with no FRAME": re.sub(r' FRAME="\d+"', "", trackmate_xml()),
    "TrackMate's session in UTF-16": trackmate_xml().replace("UTF-8", "UTF-16").encode("utf-16"),
    "TrackMate's tracks": '<Tracks nTracks="1"><particle>{}</particle></Tracks>'.format(
        "".join(f'<detection t="{frame:g}" x="{x}" y="{y}" z="0.0"/>' for frame, x, y in SPOTS)
    ),
}


@pytest.mark.parametrize("form", POINTS)
def test_spots_are_points_with_no_class_or_score(tmp_path, caplog, form):
    assert_is_the_points(read_content(tmp_path, POINTS[form]))
    assert not caplog.text


def test_a_label_is_still_a_class_in_other_tables(tmp_path):
    assert read_content(tmp_path, "frame,id,position_x,position_y,label\n1,1,2,3,cell\n").classes.tolist() == ["cell"]


@pytest.mark.parametrize(
    "content",
    [
        trackmate_text() + "ID99,99,,1,5,5,0,0,0,3,0\n",
        trackmate_xml().replace("<Spot ", '<Spot VISIBILITY="0" FRAME="0" POSITION_X="5" POSITION_Y="5"/><Spot ', 1),
    ],
    ids=["table", "XML"],
)
def test_spots_that_trackmate_filtered_out_stay_out(tmp_path, caplog, content):
    assert_is_the_points(read_content(tmp_path, content))
    assert "filters hid (1)" in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        as_text([[frame / 2, y, x, 9, frame] for frame, x, y in SPOTS], "z,y,x,mass,frame"),
        trackmate_text().replace(",0,60,", ",2.5,60,"),
        trackmate_xml().replace('Z="0.0"', 'Z="2.5"', 1),
    ],
    ids=["trackpy", "TrackMate", "XML"],
)
def test_a_depth_is_not_dropped_silently(tmp_path, caplog, content):
    assert_is_the_points(read_content(tmp_path, content))
    assert "differ in z" in caplog.text


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (kitti_text() + "9 0 bus 0 0\n", "line 29: has 5 values, not KITTI's 17, or 18"),
        (kitti_text().replace(" 300 ", " high "), "line 1: top must be a number"),
        (kitti_text().replace("\n2 ", "\n-2 "), "line 3: frame must be a whole number"),
        (kitti_text().split("\n")[0].split(" ", 2)[2], "KITTI's objects of one frame; give the folder"),
        ("0 1 Car 0 0 -10 -1 -1 -1 -1 1.5 1.6 4 2 1.7 20 0.1\n", "no image boxes; save its 3D boxes"),
        ((kitti_text().split("\n")[0] + "\n") * 10_001, "frame 1 has more than the limit"),
        (",y,x,mass,size,ecc\n0,1,2,3,4,5\n", "trackpy features have no column for frame"),
        ("LABEL,QUALITY,POSITION_X,POSITION_Y,POSITION_T\nID1,1,2,3,4\n", "TrackMate table has no column for frame"),
        ("LABEL,TRACK_ID,SPOT_SOURCE_ID,SPOT_TARGET_ID\na,1,2,3\n", "TrackMate's table of edges"),
        (trackmate_text().replace("ID0,0,,12,114,", "ID0,0,,12,left,"), "line 5: x must be a number"),
        (trackmate_xml()[:-30], "cut short"),
        (trackmate_xml().replace("</Model>", "</Modal>"), "is not valid XML: mismatched tag"),
        (trackmate_xml().replace('FRAME="2"', 'FRAME="-2"'), "line 11: FRAME must be a whole number"),
        (trackmate_xml().replace("POSITION_Y", "Y"), "line 5: this TrackMate spot has no POSITION_Y"),
        ('<TrackMate version="7"><Model/></TrackMate>', "has no <Spot>"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><TrackMate>&b;</TrackMate>', "declares entities"),
        ("<TrackMate>" + "<a>" * 32, "nested past the limit of 32"),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_file_is_refused_with_its_name_and_cause(tmp_path, content, complaint):
    with pytest.raises(InputError, match=f"d.txt.*{re.escape(complaint)}"):
        read_content(tmp_path, content)


GAPS = {
    "a row": "?,?,?,?,?,?,?,?,?,?\n" + mot_text() + "?,?,?,?,?,?,?,?,?,?\n",
    "the first row's box": "1,-1,?,?,?,?,?,-1,-1,-1\n" + mot_text(),
    "most of the first row": "1,-1,?,?,?,?,?\n" + mot_text(),
    "a score and an id": mot_text().replace("0.75", "?", 1).replace("\n2,-1", "\n2,?"),
    "every score": mot_text().replace("0.75", "?").replace("0.875", "?"),
    "under a header": '"","frame","x","y","class"\n"1",1,?,?,?\n"2",1,2,3,"ant"\n"3",2,?,3,?\n',
    "a plain row under a header": points_text() + "?,?,?\n",
}


@pytest.mark.parametrize("mark", ["NA", "n/a", "N/A", "#N/A", "<NA>", " NA"])
@pytest.mark.parametrize("gap", GAPS)
def test_a_mark_for_a_missing_value_is_an_empty_cell(tmp_path, gap, mark):
    marked, empty = (read_content(tmp_path, GAPS[gap].replace("?", cell)) for cell in (mark, ""))
    assert len(marked) == len(empty) >= 3
    for field in ("frames", "boxes", "points", "scores", "classes"):
        np.testing.assert_array_equal(getattr(marked, field), getattr(empty, field))


def test_between_spaces_a_mark_keeps_its_columns_place(tmp_path):
    detections = read_content(tmp_path, "frame x y score\n1 NA 3 0.5\n\n2 4 5 NA\n")
    np.testing.assert_array_equal(np.c_[detections.points, detections.scores], [[np.nan, 3, 0.5], [4, 5, np.nan]])


@pytest.mark.parametrize("separator", ",; ")
def test_a_mark_is_no_reading_of_a_cue_unless_it_is_quoted(tmp_path, separator):
    lines = ["7,0.5", "NA", "NA,NA", "n/a,0.5", "8,NA", '"NA",0.5', "Na,0.5", "DNA,0.5"]
    rows = "".join(f"{frame},-1,1,1,5,5,1\n" for frame in range(len(lines)))
    cue = read(write_sequence(tmp_path, rows, {"tag": [line.replace(",", separator) for line in lines]})).cues["tag"]
    assert cue.values.tolist() == ["7", None, None, None, "8", "NA", "Na", "DNA"]
    assert cue.confidences[[0, 4]].tolist() == [0.5, 1]
