"""One small scene, written as other tools write theirs."""

import json

import numpy as np
import pytest
from file_scenes import as_text, write

from lp_tracker import Config, read

WIDTH, HEIGHT = 800, 500
SIZED = Config(frame_rate=10, image_width=WIDTH, image_height=HEIGHT)
NAMES = ("dog", "bus")
# Frame, class, box and score. Nothing is seen in frame 7.
ROWS = [
    (frame, kind, box, score)
    for frame in (*range(1, 7), *range(8, 16))
    for kind, box, score in (
        (0, (80 + 4 * frame, 300, 140 + 4 * frame, 340), 0.75),
        (1, (560 - 6 * frame, 100 + frame, 720 - 6 * frame, 200 + frame), 0.875),
    )
]
FRAMES, KINDS, BOXES, SCORES = (np.array(column) for column in zip(*ROWS, strict=True))
CENTRES = (BOXES[:, :2] + BOXES[:, 2:]) / 2


def sized(box):
    return [box[0], box[1], box[2] - box[0], box[3] - box[1]]


def mot_text():
    return as_text([[frame, -1, *sized(box), score, -1, -1, -1] for frame, _, box, score in ROWS])


def points_text():
    return as_text(np.c_[FRAMES, CENTRES], "frame,x,y")


def fractions(points):
    return (np.reshape(points, (-1, 2)) / [WIDTH, HEIGHT]).ravel().tolist()


def yolo_box(box):
    return fractions([(box[0] + box[2]) / 2, (box[1] + box[3]) / 2, *sized(box)[2:]])


def write_labels(folder, line_of=lambda kind, box, score: [kind, *yolo_box(box), score], name="walk_{}.txt"):
    for frame in set(FRAMES.tolist()):
        lines = [line_of(*row[1:]) for row in ROWS if row[0] == frame]
        text = "".join(" ".join(v if isinstance(v, str) else f"{v:g}" for v in line) + "\n" for line in lines)
        write(folder / name.format(frame), text)
    return folder


def coco_results(change=lambda record, box: record):
    return [
        change({"image_id": frame, "category_id": kind, "bbox": sized(box), "score": score}, box)
        for frame, kind, box, score in ROWS
    ]


def supervision_rows(frame_key="frame_index"):
    return [
        dict(zip(("x_min", "y_min", "x_max", "y_max"), map(float, box), strict=True))
        | {"class_id": kind, "confidence": score, "tracker_id": "", "class_name": NAMES[kind]}
        | ({frame_key: frame} if frame_key else {})
        for frame, kind, box, score in ROWS
    ]


def supervision_csv(frame_key="frame_index"):
    rows = supervision_rows(frame_key)
    return as_text([row.values() for row in rows], ",".join(rows[0]))


def kitti_object(kind, box, score):
    return [NAMES[kind], 0, 0, -0.4, *box, 1.4, 1.7, 4.1, -3, 1.6, 25, 0.3, score]


def kitti_text(scored=True):
    rows = [[frame, row[0], *kitti_object(*row)[: 15 + scored]] for frame, *row in ROWS]
    return as_text(rows).replace(",", " ")


def trackpy_text():
    rows = [[n, y, x, 310.5, 1.8, 0.04, frame] for n, (frame, x, y) in enumerate(np.c_[FRAMES, CENTRES])]
    return as_text(rows, ",y,x,mass,size,ecc,frame")


TRACKMATE_HEADER = [
    "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,RADIUS,VISIBILITY",
    "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,Radius,Visibility",
    "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,R,Visibility",
    ",,,(quality),(micron),(micron),(micron),(sec),,(micron),",
]


def trackmate_text(header=TRACKMATE_HEADER):
    spots = enumerate(np.c_[FRAMES, CENTRES])
    return as_text(
        [[f"ID{n}", n, "", 12 + n, x, y, 0, 60 * frame, frame, 3, 1] for n, (frame, x, y) in spots], "\n".join(header)
    )


def trackmate_xml():
    spots = "".join(
        f'<SpotsInFrame frame="{frame:g}">\n<Spot ID="{n}" name="ID{n}" VISIBILITY="1" FRAME="{frame:g}" '
        f'POSITION_X="{x}" POSITION_Y="{y}" POSITION_Z="0.0" />\n</SpotsInFrame>\n'
        for n, (frame, x, y) in enumerate(np.c_[FRAMES, CENTRES])
    )
    model = f'<Model spatialunits="µm"><AllSpots>\n{spots}</AllSpots></Model>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<TrackMate version="7.11.1">\n{model}\n</TrackMate>\n'


def read_content(folder, content, name="d.txt", config=SIZED):
    """Text and bytes are written as they are, and anything else as JSON."""
    return read(write(folder / name, content if isinstance(content, str | bytes) else json.dumps(content)), config)


def assert_is_the_scene(detections, classes=("0", "1"), scored=True):
    assert detections.frames.tolist() == FRAMES.tolist()
    assert detections.boxes == pytest.approx(BOXES, abs=0.01)
    assert detections.scores.tolist() == (SCORES.tolist() if scored else [1] * len(ROWS))
    assert detections.classes.tolist() == [classes[kind] for kind in KINDS]


def assert_is_the_points(detections):
    assert (detections.frames.tolist(), detections.points.tolist()) == (FRAMES.tolist(), CENTRES.tolist())
    assert detections.boxes is None and detections.classes is None and set(detections.scores) == {1}
