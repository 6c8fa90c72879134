"""What is not MOTChallenge's is refused, by name where we know it, and what is stays readable."""

import io
import pickle

import numpy as np
import pytest
from file_scenes import as_text, write, write_sequence
from hypothesis import given
from hypothesis import strategies as st
from tool_scenes import BOXES, ROWS, SIZED, assert_is_the_scene, fractions, mot_text, read_content, sized, yolo_box

from lp_tracker import Config, InputError, read
from lp_tracker._formats.tracks import read_tracks


def table(row_of, separator=","):
    return as_text([row_of(*row) for row in ROWS]).replace(",", separator)


def saved(save):
    save(file := io.BytesIO(), np.ones((3, 7)))
    return file.getvalue()


AB3DMOT = table(lambda frame, kind, box, score: [frame, kind + 1, *box, score, 1.4, 1.7, 4.1, -3, 1.6, 25, 0.3, 0.4])
JOINED_BEHIND_FRAMES = table(lambda frame, kind, box, score: [frame, kind, *yolo_box(box), score], " ")
OTHERS = {
    "YOLO": (table(lambda _, kind, box, score: [kind, *yolo_box(box), score], " "), "YOLO labels.*give the folder"),
    "YOLO with no scores": (table(lambda _, kind, box, __: [kind, *yolo_box(box)], " "), "YOLO labels"),
    "YOLO with ids": (table(lambda _, kind, box, score: [kind, *yolo_box(box), score, 3]), "YOLO labels"),
    "one YOLO line": ("3 0.5 0.25 0.1 0.1 0.9\n", "YOLO labels"),
    "YOLO masks": ("0 0.1 0.1 0.2 0.1 0.2 0.3 0.1 0.3\n1 0.5 0.5 0.6 0.5 0.6 0.7\n", "YOLO labels"),
    "YOLO behind names": (table(lambda frame, kind, box, _: [f"v_{frame}", kind, *yolo_box(box)], " "), "YOLO labels"),
    "YOLO behind frames": (JOINED_BEHIND_FRAMES, "within 0 to 1, as in YOLO labels"),
    "AB3DMOT": (AB3DMOT, "AB3DMOT.*add the first line"),
    "no ids": (table(lambda frame, _, box, score: [frame, *np.add(box, 0.5), score]), "holds no ids.*first line"),
    "no ids, whole pixels": (table(lambda frame, _, box, score: [frame, *box, score]), "height looks like a score"),
    "the score first": (table(lambda frame, kind, box, score: [frame, kind, score, *box]), "left looks like a score"),
    "corners": (table(lambda frame, _, box, score: [frame, -1, *box, score]), "right and bottom edges.*first line"),
    "no frames": (table(lambda _, kind, box, score: [*box, score, kind]), "x1,y1,x2,y2,score,class"),
    "CVAT": ('<?xml version="1.0"?>\n<annotations><track id="0"/></annotations>', "CVAT.*export"),
    "Pascal VOC": ("<annotation>\n<object/></annotation>", "Pascal VOC.*convert"),
    "other XML": ('<?xml version="1.0"?><gpx/>', "XML with the root 'gpx'.*CSV"),
    "DeepLabCut": ("scorer,m,m,m\nbodyparts,nose,nose,nose\ncoords,x,y,likelihood\n0,1.5,2,0.9\n", "DeepLabCut.*CSV"),
    "SLEAP": ("track,frame_idx,instance.score,nose.x,nose.y,nose.score\na,0,0.9,1,2,0.8\n", "SLEAP.*CSV"),
    "Parquet": (b"PAR1\x15\x04" + bytes(40), "Parquet.*read_parquet"),
    "HDF5": (b"\x89HDF\r\n\x1a\n" + bytes(40), "HDF5.*read_hdf"),
    "npy": (saved(np.save), r"\.npy array.*CSV"),
    "npz": (saved(np.savez), r"\.npz archive.*CSV"),
    "pickle": (pickle.dumps(ROWS), "pickle.*CSV"),
    "image": (b"\x89PNG\r\n\x1a\n" + bytes(40), "an image; give a video"),
}


@pytest.mark.parametrize("form", OTHERS)
def test_another_format_is_refused_with_a_way_forward(tmp_path, form):
    content, complaint = OTHERS[form]
    with pytest.raises(InputError, match=f"d.txt.*{complaint}"):
        read_content(tmp_path, content)


def test_tracks_with_no_header_need_the_proof_too(tmp_path):
    with pytest.raises(InputError, match="right and bottom edges"):
        read_tracks(write(tmp_path / "t.txt", table(lambda frame, kind, box, score: [frame, kind, *box, score])))


@pytest.mark.parametrize("box_of", [lambda box: box, lambda box: [*box[:3], 0.5]], ids=["like corners", "like a score"])
def test_tracks_in_our_own_form_open_whatever_their_boxes(tmp_path, box_of):
    content = table(lambda frame, kind, box, score: [frame, kind + 1, *box_of(box), score, -1, -1, -1])
    assert len(read_tracks(write(tmp_path / "t.txt", content))) == len(ROWS)


def test_the_way_forward_for_ab3dmot_gives_the_boxes(tmp_path):
    with pytest.raises(InputError) as refusal:
        read_content(tmp_path, AB3DMOT)
    assert_is_the_scene(read_content(tmp_path, f"{str(refusal.value).split()[-1]}\n{AB3DMOT}"), ("1", "2"))


@pytest.mark.parametrize(
    ("content", "config", "warning"),
    [
        (JOINED_BEHIND_FRAMES, Config(), "as in YOLO labels"),
        (table(lambda frame, _, box, score: [frame, -1, *fractions(sized(box)), score]), SIZED, "within 0 to 1"),
        (table(lambda frame, kind, box, _: [frame, kind + 1, *fractions(sized(box))]), SIZED, "within 0 to 1"),
        ("frame,cx,cy,w,h\n" + table(lambda frame, _, box, __: [frame, *yolo_box(box)]), SIZED, "within 0 to 1"),
        (table(lambda frame, kind, *_: [frame + 20 * kind, 1, frame, 9, frame + 50, 99]), SIZED, "boxes are corners"),
    ],
    ids=["YOLO or not", "detections", "tracks", "a header", "corners or not"],
)
def test_a_file_in_doubt_is_read_with_a_warning(tmp_path, caplog, content, config, warning):
    assert len(read_content(tmp_path, content, config=config)) == len(ROWS)
    assert warning in caplog.text


def test_a_sequence_vouches_for_its_rows(tmp_path, caplog):
    assert len(read(write_sequence(tmp_path, JOINED_BEHIND_FRAMES), SIZED)) == len(ROWS)
    assert "as in YOLO labels" in caplog.text


@pytest.mark.parametrize(
    "title", ['{"fps": 25}', "[Camera 1]", "<frame>,<id>,<bb_left>,<bb_top>,<w>,<h>,<conf>,<x>,<y>,<z>"]
)
def test_brackets_above_a_table_make_it_no_json_or_xml(tmp_path, title):
    assert read_content(tmp_path, f"{title}\n{mot_text()}").boxes.tolist() == BOXES.tolist()


@given(
    seed=st.integers(0, 999),
    targets=st.sampled_from([1, 2, 9]),
    reach=st.sampled_from([5, 60, 1800]),
    unit=st.sampled_from([1, 1 / 1920, 0.01, 50]),
    has_ids=st.booleans(),
    ending=st.sampled_from([[], [0.9], [1, 1, 0.5], [-2.5, -1, -1, -1], [1, -1, -1, -1, *[0.25] * 5], [0.5] * 132]),
    broken=st.sampled_from([np.nan, np.inf, 0, -4]),
)
def test_motchallenges_rows_are_read_wherever_their_boxes_lie(
    tmp_path_factory, seed, targets, reach, unit, has_ids, ending, broken
):
    random = np.random.default_rng(seed)
    start = np.c_[random.uniform(0, reach, (targets, 2)), random.uniform(15, 300, (targets, 2))]
    boxes = np.concatenate([start + frame * np.array([3, 1, 0.2, 0.5]) for frame in range(12)])
    boxes = (boxes + random.normal(0, 0.5, boxes.shape)) * unit
    boxes[random.integers(len(boxes)), random.integers(4)] = broken
    rows = [[1 + n // targets, 1 + n % targets if has_ids else -1, *box, *ending] for n, box in enumerate(boxes)]
    detections = read_content(tmp_path_factory.mktemp("mot"), as_text(rows))
    np.testing.assert_allclose(detections.boxes[:, :2], boxes[:, :2])
