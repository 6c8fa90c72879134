"""The demo's picture: a moment of the match, above each true player's ids without and with the numbers."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._data.results import Result
from lp_tracker._demo.match import COURT_SIZE, FRAME_RATE, IMAGE_SIZE, NUMBER_CUE, TEAM_SIZE, Match, project
from lp_tracker._pictures import pen, shapes
from lp_tracker._pictures.pen import Image, View
from lp_tracker._pictures.readings import feet, rows_by
from lp_tracker._pictures.scene import Scene
from lp_tracker._pictures.stage import Stage
from lp_tracker._pictures.timeline import Lane, draw_timeline

SHORTEST_BREAK = 50  # frames; a shorter absence does not break a lane's bar
LAST_STRETCH = 1500  # frames at the end of the match, of which one is shown
LEAD_IN = 750  # frames before it, whose readings give the tags
OFF_CENTRE = 70  # pixels by which the players may stand off the middle, to be e times as far from a neighbour
FLOOR: pen.Color = (52, 50, 50)
PAINT: pen.Color = (104, 100, 98)
SHIRTS: tuple[pen.Color, ...] = ((205, 205, 210), (150, 105, 70))
HEAD_RADIUS, BODY_RADIUS = 0.085, 0.13  # box heights
CIRCLE_RADIUS = 1.8  # metres
KEY_SIZE = (5.8, 4.9)  # metres


class Trial(NamedTuple):
    """One way to track the match, and how it scored."""

    name: str
    result: Result
    idf1: float
    switches: int


def draw_demo(match: Match, without_numbers: Trial, with_numbers: Trial) -> Image:
    width = IMAGE_SIZE[0]
    frame = _frame_to_show(match)
    scene = _lead_in(match, with_numbers.result, frame)
    note = "simulated; a tag is the id and the number read most; a white plate is a fresh reading"
    legend = "a row is one true player and a colour is one id; a gap is a player who is hidden or out of view"
    panels = [_panel(match, trial, width // 2) for trial in (without_numbers, with_numbers)]
    footer = pen.blank(width, pen.MARGIN + pen.TEXT_HEIGHT)
    pen.text(footer, legend, (width / 2, pen.TEXT_HEIGHT), pen.FAINT, align=0.5)
    return np.vstack(
        [
            pen.heading(width, f"A match in minute {frame // (60 * FRAME_RATE) + 1:.0f}", note),
            scene.moment(frame, _court(match, frame)),
            np.hstack(panels),
            footer,
        ]
    )


def _lead_in(match: Match, result: Result, frame: int) -> Scene:
    """Only an excerpt, since finding each reading's track over the whole match would take long."""

    def is_within(frames: IntArray) -> BoolArray:
        return (frames > frame - LEAD_IN) & (frames <= frame)

    assert match.detections.frames is not None
    detections = match.detections[is_within(match.detections.frames)]
    return Scene(detections, result.tracks[is_within(result.tracks.frames)], FRAME_RATE, NUMBER_CUE)


def _frame_to_show(match: Match) -> int:
    """The frame of the match, close to its end, in which the players are easiest to tell apart, near the middle."""
    assert match.truth.boxes is not None
    positions, frames = feet(match.truth.boxes), rows_by(match.truth.frames)

    def clarity(frame: int) -> float:
        own = positions[frames[frame]]
        distances = np.linalg.norm(own[:, None] - own, axis=2) + np.diag(np.full(len(own), IMAGE_SIZE[0]))
        return np.log1p(distances.min(axis=1)).sum() - abs(own[:, 0].mean() - IMAGE_SIZE[0] / 2) / OFF_CENTRE

    return max(list(frames)[-LAST_STRETCH:], key=clarity)


def _panel(match: Match, trial: Trial, width: int) -> Image:
    detections = match.detections
    assert detections.frames is not None
    no_marks = np.full(len(detections), None)  # at this scale, the readings would merge into a line
    lanes = []
    for player, number in match.numbers.items():
        rows = (match.players == player) & (trial.result.ids > 0)
        lanes.append(Lane(f"#{number}", detections.frames[rows], trial.result.ids[rows], no_marks[rows]))
    ids = len(np.unique(trial.result.tracks.ids))
    title = f"{trial.name.capitalize()}: IDF1 {trial.idf1:.1f}, {ids} ids, {trial.switches} switches"
    span = (1, int(detections.frames[-1]))
    return np.vstack([pen.heading(width, title), draw_timeline(lanes, span, FRAME_RATE, SHORTEST_BREAK, width)])


def _court(match: Match, frame: int) -> Stage:
    """What the camera would see: the floor, its lines, and a figure for each true player."""
    players = match.truth[match.truth.frames == frame]
    assert players.boxes is not None
    lines = [project(np.column_stack([line, np.zeros(len(line))])) for line in _court_lines()]
    top = min(lines[0][:, 1].min(), players.boxes[:, 1].min() - pen.MARGIN) - pen.MARGIN
    image = pen.blank(IMAGE_SIZE[0], round(lines[0][:, 1].max() + pen.MARGIN - top), pen.PANEL)
    view = View(np.eye(2), np.array([0.0, -top]))
    shapes.fill(image, view(lines[0]), FLOOR)
    for line in lines:
        pen.line(image, view(line), PAINT)
    for row in np.argsort(players.boxes[:, 3]):
        _draw_figure(image, view(players.boxes[row]), SHIRTS[int(players.ids[row] > TEAM_SIZE)])
    return Stage(image, view)


def _court_lines() -> list[FloatArray]:
    """In metres, the outline first."""
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2
    turn = np.linspace(0, 2 * np.pi, 64)
    circle = CIRCLE_RADIUS * np.column_stack([np.cos(turn), np.sin(turn)])
    keys = [square * KEY_SIZE + (side * (COURT_SIZE[0] - KEY_SIZE[0]) / 2, 0) for side in (-1, 1)]
    return [square * COURT_SIZE, square[1:3] * (0, COURT_SIZE[1]), circle, *keys]


def _draw_figure(image: Image, box: FloatArray, shirt: pen.Color) -> None:
    def at(across: float, down: float) -> tuple[float, float]:
        return (box[0] + box[2]) / 2 + across * height, box[1] + down * height

    height = box[3] - box[1]
    for side in (-1, 1):
        pen.line(image, [at(side * 0.05, 0.55), at(side * 0.08, 0.95)], pen.FAINT, height * HEAD_RADIUS)
    pen.line(image, [at(0, 0.34), at(0, 0.52)], shirt, 2 * height * BODY_RADIUS)
    pen.dot(image, at(0, 0.11), height * HEAD_RADIUS, pen.FAINT)
