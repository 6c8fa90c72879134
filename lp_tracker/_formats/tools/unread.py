"""Formats that are known and not read. Each is refused by its name, with a way forward."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from lp_tracker._base.errors import InputError
from lp_tracker._formats.frames import IMAGE_FOLDER, IMAGE_SUFFIXES
from lp_tracker._formats.text import PathLike, error_at, shown
from lp_tracker._formats.tools.headings import Heading
from lp_tracker._formats.tools.json_records import Record
from lp_tracker._formats.tools.label_folders import label_folder
from lp_tracker._formats.videos import is_video

_AS_CSV = "save its boxes as CSV, under the header frame,x1,y1,x2,y2,score,class"
_AS_POINTS = "save one body part as CSV, with a row for each animal in each frame, under the header frame,x,y,score"
_CONVERT = "convert the images' files to YOLO labels or COCO"
_WITH_A_SINK = "save every frame with supervision's CSVSink"
_ULTRALYTICS = (
    "a table of Ultralytics' results, which has no frames; "
    "predict with save_txt=True save_conf=True, and give the folder of labels"
)
_XML_ROOTS = {
    "annotations": "CVAT's XML; export the task as MOT 1.1 and give its gt.txt, or export it as COCO or YOLO",
    "annotation": f"Pascal VOC's XML of one image; {_CONVERT}, or {_AS_CSV}",
    "sequence": f"UA-DETRAC's XML; {_AS_CSV}",
}
_JSON_KEYS = {  # that a record has, with that of its list
    ("box", "name", "confidence"): _ULTRALYTICS,
    ("shapes", "points"): f"LabelMe's JSON of one image; {_CONVERT}, or {_AS_CSV}",
    ("data", "annotations"): "Label Studio's JSON; export the project as COCO or YOLO",
    ("predictions", "x", "width"): f"Roboflow's JSON of one image; {_WITH_A_SINK}, or {_AS_CSV}",
    ("labels", "videoName"): f"BDD100K's JSON; {_AS_CSV}",
}
_HEADERS = {
    ("scorer",): f"DeepLabCut's table of body parts; {_AS_POINTS}",
    ("bodyparts",): f"DeepLabCut's table of body parts; {_AS_POINTS}",
    ("frameidx", "instancescore"): f"SLEAP's table of body parts; {_AS_POINTS}",
    ("box", "name", "confidence"): _ULTRALYTICS,
}


def unread_xml(path: PathLike, root: str) -> InputError:
    return error_at(
        path, None, f"is {_XML_ROOTS.get(root, f'XML with the root {shown(root)}, not from TrackMate; {_AS_CSV}')}"
    )


def unread_json(path: PathLike, record: Record) -> InputError:
    keys = {*record.fields, record.section}
    unknown = f"JSON, but neither COCO's, with image_id and bbox, nor supervision's, with x_min; {_AS_CSV}"
    return error_at(path, None, f"is {next((name for own, name in _JSON_KEYS.items() if keys >= set(own)), unknown)}")


def unread_table(path: PathLike, headings: Sequence[Heading]) -> InputError | None:
    """For a table that cannot be read."""
    names = (name for own, name in _HEADERS.items() for heading in headings if heading.names >= set(own))
    return next((error_at(path, None, f"is {name}") for name in names), None)


def folder_advice(folder: Path) -> str | None:
    """What to do about a folder that is no input, by what it mostly holds."""
    entries = sorted(folder.glob("[!.]*"))
    folders = [entry for entry in (*entries, *sorted(folder.glob("labels/[!.]*"))) if entry.is_dir()]
    if inside := next(filter(label_folder, folders), None):
        return f"give a folder of labels itself, such as {inside}"
    files = [entry for entry in entries if not entry.is_dir()]
    if video := next(filter(is_video, files), None):
        return f"give a video itself, such as {video}"
    counts = Counter(file.suffix.lower() for file in files)
    if counts[".xml"] > 1 or counts[".json"] > 1:
        return f"give a whole video's file itself; if they are Pascal VOC's or LabelMe's, of one image each, {_CONVERT}"
    if tables := [file for file in files if file.suffix.lower() in (".csv", ".json", ".xml", ".txt")]:
        return f"give a file of detections itself, such as {tables[0]}; YOLO labels' names must end with their frames"
    if not IMAGE_SUFFIXES.isdisjoint(counts) or any((folder / name).is_dir() for name in (IMAGE_FOLDER, "images")):
        return (
            "it holds only images, so make a video of them, as with ffmpeg, and track that; or give a detector's labels"
        )
    return None
