"""COCO's files and supervision's sinks, and the JSON that they are written in."""

import json
import re

import numpy as np
import pytest
from file_scenes import write
from hypothesis import given
from hypothesis import strategies as st
from tool_scenes import (
    FRAMES,
    HEIGHT,
    NAMES,
    ROWS,
    WIDTH,
    assert_is_the_scene,
    coco_results,
    read_content,
    supervision_csv,
    supervision_rows,
)

from lp_tracker import Config, InputError
from lp_tracker._formats import text
from lp_tracker._formats.tools.json_records import json_records


def without_box(**fields):
    return lambda record, box: (
        {key: value for key, value in record.items() if key != "bbox"}
        | {key: make(*box) for key, make in fields.items()}
    )


def runs(left, top, right, bottom):
    inner = [bottom - top, HEIGHT - bottom + top] * (right - left)
    counts = [left * HEIGHT + top, *inner[:-1]]
    return {"size": [HEIGHT, WIDTH], "counts": [*counts, WIDTH * HEIGHT - sum(counts)]}


def annotation_file(image=lambda frame: {"file_name": f"img1/{frame:06}.jpg"}, id_of=lambda frame: 100 - frame):
    return {
        "info": {"year": 2026},
        "licenses": [{"id": 1, "name": "none"}],
        "annotations": coco_results(lambda record, _: record | {"image_id": id_of(record["image_id"]), "iscrowd": 0}),
        "images": [{"id": id_of(f), "width": WIDTH, "height": HEIGHT, **image(f)} for f in range(1, 16)],
        "categories": [{"id": kind, "name": name} for kind, name in enumerate(NAMES)],
    }


RESULTS = {
    "one line": coco_results(),
    "indented": json.dumps(coco_results(), indent=2),
    "JSON Lines": "\n".join(map(json.dumps, coco_results())),
    "joined lists": json.dumps(coco_results()[:5]) + "\n" + json.dumps(coco_results()[5:]),
    "UTF-16": json.dumps(coco_results()).encode("utf-16"),
    "wrapped": {"model": "m", "predictions": coco_results()},
    "ids as text": coco_results(lambda record, _: record | {"image_id": f"{record['image_id']:05}"}),
    "ids as stems": coco_results(lambda record, _: record | {"image_id": f"cam2_{record['image_id']}"}),
    "ids as file names": coco_results(lambda record, _: record | {"image_id": f"a/f{record['image_id']}.jp2"}),
    "file names beside ids": coco_results(
        lambda record, _: record | {"image_id": record["image_id"] + 50, "file_name": f"{record['image_id']}.png"}
    ),
    "a mask beside the box": coco_results(lambda record, _: record | {"segmentation": {"counts": "[\\[" * 50}}),
    "polygons": coco_results(without_box(segmentation=lambda a, b, c, d: [[a, b, a + 1, d, a, d], [c, b, c, d, c, d]])),
    "runs": coco_results(without_box(segmentation=runs)),
    "keypoints": coco_results(without_box(keypoints=lambda a, b, c, d: [a, d, 2, 0, 0, 0, c, b, 0.4])),
    "oriented boxes": coco_results(without_box(poly=lambda a, b, c, d: [a, b + 5, a + 5, b, c, d - 5, c - 5, d])),
}


@pytest.mark.parametrize("name", ["d.json", "d.txt"])
@pytest.mark.parametrize("form", RESULTS)
def test_coco_results_in_every_form(tmp_path, caplog, form, name):
    assert_is_the_scene(read_content(tmp_path, RESULTS[form], name))
    assert not caplog.text


def test_a_compressed_mask_gives_the_box_around_it(tmp_path):
    """Rows 2 to 6 of columns 3 and 4, then rows 4 and 5 of column 5, in an image 10 high and 8 wide."""
    mask = {"size": [10, 8], "counts": "P15502Ma0"}
    assert read_content(tmp_path, [{"image_id": 1, "segmentation": mask}]).boxes.tolist() == [[3, 2, 6, 7]]


@pytest.mark.parametrize(
    "content",
    [
        annotation_file(),
        annotation_file(lambda frame: {"file_name": f"{frame + 300}.jpg", "frame_id": frame, "video_id": 1}),
        annotation_file(lambda frame: {}, lambda frame: frame),
    ],
    ids=["names", "frame_id", "ids"],
)
def test_an_annotation_file_gives_names_frames_and_the_size(tmp_path, caplog, content):
    crowd = content["annotations"][0] | {"iscrowd": 1}
    detections = read_content(tmp_path, content | {"annotations": [crowd, *content["annotations"]]}, config=Config())
    assert_is_the_scene(detections, NAMES)
    assert detections.image_size == (WIDTH, HEIGHT)
    assert "iscrowd (1)" in caplog.text


def test_guesses_and_doubts_about_coco_are_said(tmp_path, caplog):
    unnumbered = annotation_file(lambda frame: {"file_name": "abcdefghijklmnop"[frame] + ".jpg"}, lambda frame: frame)
    assert_is_the_scene(read_content(tmp_path, unnumbered), NAMES)
    assert "taking image_id" in caplog.text
    read_content(tmp_path, coco_results(lambda record, box: record | {"bbox": box}))
    assert "look like corners" in caplog.text


@pytest.mark.parametrize("content", ["[]", {"images": [], "annotations": []}, annotation_file() | {"annotations": []}])
def test_a_file_with_no_records_has_no_detections(tmp_path, content):
    assert read_content(tmp_path, content).boxes.shape == (0, 4)


@pytest.mark.parametrize("nothing", [None, float("nan"), "NA", ""])
def test_a_missing_number_breaks_only_its_row(tmp_path, nothing):
    records = coco_results()
    records[0]["bbox"][2] = records[1]["score"] = records[2]["category_id"] = nothing
    detections = read_content(tmp_path, records)
    assert np.isnan(detections.boxes).sum() == np.isnan(detections.scores).sum() == 1
    assert detections.classes[2] is None


@pytest.mark.parametrize("as_json", [False, True])
@pytest.mark.parametrize(("key", "is_guessed"), [("frame_index", 0), ("Frame No", 0), ("video_frame", 1), ("t", 1)])
def test_supervision_with_any_frame_key(tmp_path, caplog, key, is_guessed, as_json):
    assert_is_the_scene(read_content(tmp_path, supervision_rows(key) if as_json else supervision_csv(key)), NAMES)
    assert (f"taking {key!r} for the frame" in caplog.text) == is_guessed


@pytest.mark.parametrize("sink", ["CSVSink", "JSONSink"])
def test_supervisions_own_sinks(tmp_path, sink):
    sv = pytest.importorskip("supervision")
    with getattr(sv, sink)(str(tmp_path / "sink")) as file:
        for frame in range(1, 16):
            rows = [row for row in ROWS if row[0] == frame]
            _, kinds, boxes, scores = ([row[at] for row in rows] for at in range(4))
            found = sv.Detections(np.reshape(boxes, (-1, 4)), confidence=np.array(scores), class_id=np.array(kinds))
            file.append(found, {"frame_number": frame})
    assert_is_the_scene(read_content(tmp_path, (tmp_path / "sink").read_bytes()))


def changed(**fields):
    return [*coco_results()[:2], coco_results()[2] | fields]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (supervision_rows(None), 'supervision have no frame; append with custom_data={"frame"'),
        (supervision_csv(None), "supervision have no frame"),
        (supervision_csv("frame_rate"), "supervision have no frame"),
        ([row | {"idx": 1} for row in supervision_rows("t")], "could have their frame in 't' or 'idx'"),
        (supervision_rows() + supervision_rows(None), f"detection {len(FRAMES) + 1}: has no frame_index"),
        (changed(bbox=[1, 2, 3]), "detection 3: bbox must be left, top, width and height"),
        (changed(bbox="1,2,3,4"), "bbox must be a list"),
        (changed(bbox=[1, 2, 3, [4]]), "bbox must be a number"),
        (changed(score=10**400), "score must be a number"),
        (changed(score=True), "score must be a number"),
        (changed(category_id=[1]), "a category must be"),
        (changed(category_id="c" * 300), "a category has 300 characters"),
        (changed(image_id=None), "has no image_id"),
        (changed(image_id=-2), "image_id must be a whole number"),
        (changed(image_id=2.5), "image_id must be a whole number"),
        (changed(image_id=10**13), "from 0 to 1e+12"),
        (changed(image_id="bus"), "'bus' does not end with a frame number"),
        (changed(image_id="other_2"), "belong to different videos"),
        (changed(bbox=None, segmentation={"size": [4, 4], "counts": [3, 3]}), "do not add up"),
        (annotation_file(lambda frame: {"frame_id": frame, "video_id": frame % 2}), "of 2 videos"),
        (annotation_file(lambda frame: {"frame_id": frame % 5}), "have one frame number"),
        (annotation_file(lambda frame: {"file_name": f"{frame % 2}/{frame}.jpg"}), "belong to different videos"),
        ([{"image_id": 1, "caption": "a dog"}], "has no bbox"),
        (coco_results()[:1] * 10_001, "frame 1 has more than the limit"),
        ([[1, 2, 3, 4, 5, 6]], "expected a JSON object for each detection"),
        ({"1": [{"left": 3}]}, "neither COCO's"),
        ([{"name": "dog", "class": 0, "confidence": 1, "box": {}}], "Ultralytics"),
        ({"version": "5", "shapes": [{"points": []}]}, "LabelMe"),
        (json.dumps(coco_results())[:-1], "cut short"),
        (json.dumps(coco_results())[:-22], "cut short"),
        (json.dumps(coco_results(), indent=1).replace("0.875", "high"), "line 22: is not valid JSON"),
        (json.dumps(coco_results()).replace('"bbox"', '"score"'), "'score' is given twice"),
        ('{"annotations": [], "annotations": []}', "'annotations' is given twice"),
        ('[{"a":' + "[" * 31 + "]" * 31 + "}]", "nested past the limit of 32"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_name_and_cause(tmp_path, content, complaint):
    with pytest.raises(InputError, match=f"d.txt.*{re.escape(complaint)}"):
        read_content(tmp_path, content)


TEXTS = st.text('\\"[]{}é,\n a', max_size=40)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | TEXTS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=8,
)


@given(
    records=st.lists(st.dictionaries(TEXTS, VALUES, max_size=3), min_size=1, max_size=4),
    number=st.floats(allow_nan=False),
    indent=st.sampled_from([None, 1]),
    block=st.integers(1, 9),
)
def test_records_are_the_same_wherever_the_blocks_end(tmp_path_factory, records, number, indent, block):
    content = json.dumps({"n": number, "a": records, "b": [], "c": records}, indent=indent, ensure_ascii=False)
    path = write(tmp_path_factory.mktemp("json") / "d.json", content)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "BLOCK_CHARACTERS", block)
        patch.setattr(text, "MAX_LINE_CHARACTERS", 0)
        found = list(json_records(path))
    assert [(each.section, each.fields) for each in found] == [(key, each) for key in "ac" for each in records]
    assert all("{" in content.split("\n")[each.line - 1] for each in found)
