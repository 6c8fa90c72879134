"""Scenes to review, as files."""

import numpy as np
from file_scenes import RATE, as_text, write_sequence
from scenes import along, lanes
from video_scenes import write_video

COLOURS = np.array([(220, 40, 40), (40, 200, 40), (40, 60, 230), (230, 220, 40)])  # RGB, by person
SIZE = (640, 640)


def visits():
    """Four people come three times for 2 s, each time in other lanes, so that motion cannot tell who is who."""
    paths = np.full((16 * RATE, 4, 2), np.nan)
    for visit, order in enumerate([(0, 1, 2, 3), (2, 3, 1, 0), (1, 0, 3, 2)]):
        paths[7 * RATE * visit :][: 2 * RATE] = lanes(4, 2 * RATE)[:, order] + (1, 1.5)
    return along(paths)


def frames_of(scene):
    return np.round(scene.times * RATE).astype(int) + 1


def write_scene(folder, scene, cues=None):
    sides = scene.boxes[:, 2:] - scene.boxes[:, :2]
    rows = np.c_[frames_of(scene), -np.ones(len(sides)), scene.boxes[:, :2], sides, np.full(len(sides), 0.9)]
    return write_sequence(folder, as_text(rows), cues)


def pictures_of(scene):
    """BGR. Each person has one colour, and a bar at the top is as many pixels long as the frame's number."""
    frames = frames_of(scene)
    for frame in range(1, frames.max() + 1):
        picture = np.full((SIZE[1], SIZE[0], 3), 90, np.uint8)
        picture[:20, :frame] = 255
        for who, (left, top, right, bottom) in zip(
            scene.who[frames == frame], scene.boxes[frames == frame].round().astype(int), strict=True
        ):
            picture[top:bottom, left:right] = COLOURS[who, ::-1]
        yield picture


def write_filmed(folder, scene):
    write_video(write_scene(folder, scene) / "video.avi", pictures_of(scene), rate=RATE)
    return folder


def person_of(colour):
    distances = np.abs(COLOURS - colour).max(axis=1)
    assert distances.min() < 30, colour
    return int(distances.argmin())


def row_at(detections, place):
    """The input row that the page means."""
    boxes = detections.boxes
    centres = detections.points if boxes is None else (boxes[:, :2] + boxes[:, 2:]) / 2
    is_there = detections.frames == place["frame"]
    if place["camera"] is not None:
        is_there &= detections.cameras == place["camera"]
    return int(np.where(is_there, np.hypot(*(centres - (place["x"], place["y"])).T), np.inf).argmin())


def mend_by_the_pictures(user):
    """Answer every question of a filmed scene with the cards whose portraits have the subject's colour."""
    while user.page.is_visible("#question"):
        portraits = user.page.locator(".card .crop:first-child").all()
        subject, *shown = map(person_of, user.colours("#close-up", *portraits))
        user.choose([card for card, person in enumerate(shown, 1) if person == subject])
