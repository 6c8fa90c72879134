"""Damaged files either read or are refused in one line, and sound ones read back exactly however they are spelled."""

import io
import json
import os
import random
import re

import numpy as np
import pytest
from file_scenes import as_text, walkers, write, write_sequence
from hypothesis import given
from hypothesis import strategies as st
from tool_scenes import coco_results, kitti_text, supervision_rows, trackmate_text, trackmate_xml, trackpy_text

from lp_tracker import Config, InputError
from lp_tracker._evaluation.truth import read_truth
from lp_tracker._formats.inputs import read
from lp_tracker._formats.rig_file import read_rig_file
from lp_tracker._formats.settings import load_config
from lp_tracker._formats.text import one_line

ROUNDS = int(os.environ.get("LP_TRACKER_FUZZ_ROUNDS", "200"))
PIECES = [
    *(character.encode() for character in ",;\t \n\r\"'#-.:=[]{}&*!|<>?%\\/0\0\x1c\x85\xa0\u2028\ufeff−²٣"),
    *(b"\xff", b"\xff\xfe", b"nan", b"inf", b"1e999", b"1e-320", b"9" * 5000, b"1,000", b"1.000", b"frame", b"x"),
    *(b"<<: ", b"&a ", b"*a", b"!!binary ", b"---\n", b"version: ", b"ros__parameters: ", b"\\ud800", b"()", b"-1"),
]
ROWS = walkers(count=2, frames=2)
ARRAY = io.BytesIO()
np.save(ARRAY, np.ones((4, 2), np.float32))
RIG = "frame_rate: 4\narea: [0, 0, 5, 5]\ncameras:\n  a:\n    image_size: [64, 48]\n    homography: "
COCO = {
    "images": [{"id": 1, "file_name": "1.jpg", "width": 8, "height": 10}],
    "annotations": [
        coco_results()[0],
        {"image_id": 1, "segmentation": {"size": [10, 8], "counts": "P15502Ma0"}},
        {"image_id": 1, "segmentation": [[1, 1, 2, 2, 1, 3]]},
    ],
    "categories": [{"id": 0, "name": "dog"}],
}


def read_labels(folder):
    """A complaint about the lines together names their folder."""
    try:
        return read(folder / "labels", Config(image_width=64, image_height=48))
    except InputError as error:
        raise InputError(str(error).replace("labels: ", "labels/1.txt: ")) from None


SAMPLES = {
    "rows": ("det/det.txt", as_text(ROWS), read),
    "header": ("det/det.txt", as_text([[*row, "car"] for row in ROWS], "frame,id,x,y,w,h,conf,class"), read),
    "points": ("det/det.txt", "Title\nframe;x;y\n1;2,5;3\n2;2,75;3\n", read),
    "spaces": ("det/det.txt", "# frame id x y w h conf\n" + as_text(ROWS).replace(",", " "), read),
    "coco": ("det/det.txt", json.dumps(COCO), read),
    "supervision": ("det/det.txt", json.dumps(supervision_rows()[:2], indent=1), read),
    "kitti": ("det/det.txt", "\n".join(kitti_text().split("\n")[:3]), read),
    "trackpy": ("det/det.txt", "\n".join(trackpy_text().split("\n")[:3]), read),
    "trackmate": ("det/det.txt", "\n".join(trackmate_text().split("\n")[:7]), read),
    "xml": ("det/det.txt", re.sub(r'(?s)<SpotsInFrame frame="2">.*</SpotsInFrame>', "", trackmate_xml()), read),
    "yolo": ("labels/1.txt", "0 0.5 0.5 0.1 0.2 0.9 3\n1 0.2 0.2 0.1 0.1 0.8 4\n", read_labels),
    "yolo poses": ("labels/1.txt", "0 0.5 0.5 0.1 0.2 0.5 0.45 0.9 0.52 0.55 0.8 0.9\n" * 2, read_labels),
    "cue": ("cues/number.txt", 'number,confidence\n7,0.9\n-\n"a, b",1\n\n', read),
    "array": ("cues/look.npy", ARRAY.getvalue(), read),
    "seqinfo": ("seqinfo.ini", "[Sequence]\nframeRate=30000/1001\nseqLength=9\nimWidth=64\nimHeight=48\n", read),
    "truth": ("gt/gt.txt", "1,1,5,5,9,9,1,1,1\n1,2,5,5,9,9,0,7,1\n", lambda folder: read_truth(folder / "gt/gt.txt")),
    "config": ("c.yaml", 'lag: 1\nroster: [07, "a"]\ncue_weights: {n: 1}\n', lambda f: load_config(f / "c.yaml")),
    "ros": ("c.yaml", "/**:\n  ros__parameters:\n    lag: 1.0\n", lambda folder: load_config(folder / "c.yaml")),
    "rig": ("rig.yaml", RIG + "[[0.1, 0, 0], [0, 0.1, 0], [0, 0.01, 1]]\n", read_rig_file),
}


def damaged(content, generator):
    for _ in range(generator.randint(1, 4)):
        start = generator.randrange(len(content) + 1)
        piece = generator.choice([*PIECES, b"", content[generator.randrange(start + 1) : start]])
        content = content[:start] + piece + content[start + generator.choice([0, 0, 1, 1, 3, 10, 1000]) :]
    return content


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_damaged_file_reads_or_is_refused_by_name(tmp_path, sample):
    name, content, reader = SAMPLES[sample]
    path = write(write_sequence(tmp_path, ROWS) / name, content)
    reader(tmp_path)
    sound, generator, refused = path.read_bytes(), random.Random(0), 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged(sound, generator))
        try:
            reader(tmp_path)
        except InputError as error:
            refused += 1
            assert str(error).startswith(str(path)) and one_line(str(error)) == str(error), path.read_bytes()
    assert 0 < refused < ROUNDS


@given(
    rows=st.lists(st.tuples(st.integers(0, 10**9), *[st.floats(-1e6, 1e6)] * 2), min_size=1, max_size=6),
    spelling=st.sampled_from([",.", ";.", ";,", "\t.", " .", "|."]),
    ending=st.sampled_from(["\n", "\r\n", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    order=st.permutations(range(3)),
    quote=st.sampled_from(["", '"']),
)
def test_numbers_read_back_exactly(tmp_path_factory, rows, spelling, ending, encoding, order, quote):
    separator, mark = spelling
    lines = [separator.join(f"{quote}{row[at]}{quote}" for at in order) for row in [("frame", "x", "y"), *rows]]
    content = ending.join(lines).replace(".", mark).encode(encoding)
    detections = read(write(tmp_path_factory.mktemp("points") / "p.csv", content), Config(frame_rate=1))
    assert list(zip(detections.frames, *detections.points.T, strict=True)) == rows
