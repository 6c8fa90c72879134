"""A tracked input as the data of the review page."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lp_tracker._base.limits import MAX_READING_CHARACTERS
from lp_tracker._data.cameras import Rig
from lp_tracker._data.detections import Detections
from lp_tracker._data.readings import Readings, as_category
from lp_tracker._data.results import Identity, Progress, Result
from lp_tracker._formats.pin_table import Pin
from lp_tracker._formats.pins import pin_tables
from lp_tracker._pages.document import document
from lp_tracker._pages.review.album import CLOSE_UP, SAMPLE, Album, Cut
from lp_tracker._pages.review.films import Origin, film_of, filmed_rows, frames_advice
from lp_tracker._pages.review.portraits import MOST_SAMPLES_IN_ALL, filmed_stand_in, samples_of
from lp_tracker._pages.review.sheet import sheet_of
from lp_tracker._pages.review.tables import Tables, tables_of
from lp_tracker._pictures.pen import id_color
from lp_tracker._pictures.readings import chosen_cue
from lp_tracker._settings.config import Config

QUESTIONS = 100
MOST_BYTES = 33e6  # of rows and pictures; Base64 adds a third
MOST_PICTURE_BYTES = 17e6  # so that the page of a short clip can be sent by mail

Place: TypeAlias = tuple[int, int]  # a view, and a row of it


class Review(NamedTuple):
    """`pins` are by input row. `commands` apply the saved pins: to the tracks, and to a new page."""

    name: str
    origin: Origin
    config: Config
    detections: Detections
    pins: Mapping[int, Pin]
    result: Result
    commands: tuple[str, str]
    pins_file: Path | None = None  # that took the place of the input's own


def review_page(review: Review, progress: Progress) -> bytes:
    detections, result, config = review.detections, review.result, review.config
    cue = _shown_cue(detections) if config.use_cues else None
    is_filmed = filmed_rows(review.origin, detections)
    samples = samples_of(detections, result, cue, is_filmed)
    questions = [filmed_stand_in(row, result, is_filmed) for row in result.doubts(QUESTIONS).tolist()]
    needed = np.array([*questions, *review.pins, *(row for rows in samples.values() for row in rows)], np.int64)
    tables = tables_of(detections, result, cue, needed)
    places = {
        int(view.rows[row]): (index, row)
        for index, view in enumerate(tables.views)
        for row in np.flatnonzero(np.isin(view.rows, needed)).tolist()
    }
    data = tables.data | {
        "name": review.name,
        "identities": [_identity(review, number, [places[row] for row in rows]) for number, rows in samples.items()],
        "questions": [places[row] for row in questions],
        "pins": [{"place": places[row], "x": pin.x, "y": pin.y, "name": pin.name} for row, pin in review.pins.items()],
        "sheet": sheet_of(pin_tables(review.origin.path, detections, review.pins_file, quiet=True), detections, places),
        "framesAdvice": frames_advice(review.origin, detections),
        "roster": [as_category(entry) for entry in config.roster],
        "mostNames": config.max_identities,
        "longestName": MAX_READING_CHARACTERS,
        "rig": None if detections.rig is None else _plan(detections.rig),
    }
    # The answers that a browser keeps are to these rows, questions and pins alone.
    asked = json.dumps([data[key] for key in ("name", "questions", "pins")]).encode()
    data.update(key=hashlib.sha256(tables.columns.blob + asked).hexdigest()[:24], commands=review.commands)
    cuts = {CLOSE_UP: questions, SAMPLE: _rows_to_crop(samples, questions, result)}
    pictures = _pictures(review, tables, {cut: [places[row] for row in rows] for cut, rows in cuts.items()}, progress)
    return document("review", f"Review of {review.name}", data, {"columns": tables.columns.blob, "pictures": pictures})


def _shown_cue(detections: Detections) -> str | None:
    cue = chosen_cue(detections, None)
    return cue if cue is not None and isinstance(detections.cues[cue], Readings) else None


def _identity(review: Review, number: int, samples: list[Place]) -> dict[str, Any]:
    identity = review.result.identities.get(number, Identity())
    return {
        "id": number,
        "color": "#{2:02x}{1:02x}{0:02x}".format(*id_color(number)),
        "className": identity.class_name,
        "readings": [[cue, value, round(100 * sure)] for cue, (value, sure) in identity.readings.items()],
        "samples": samples,
    }


def _plan(rig: Rig) -> dict[str, Any]:
    return {"area": rig.area, "positions": [camera.position[:2].round(2).tolist() for camera in rig.cameras.values()]}


def _rows_to_crop(samples: Mapping[int, list[int]], questions: list[int], result: Result) -> list[int]:
    """Where there are too many identities, those that the questions offer go first, and then the longest."""
    worth = np.bincount(result.ids.clip(0), minlength=1)
    if candidates := result._assessment.candidates:
        offered = candidates.ids[candidates.tracklets[questions]]
        worth[offered[offered < len(worth)]] += len(result.ids)
    return [row for number in sorted(samples, key=lambda each: -worth[each]) for row in samples[number]][
        :MOST_SAMPLES_IN_ALL
    ]


def _pictures(review: Review, tables: Tables, cuts: Mapping[Cut, list[Place]], progress: Progress) -> bytes:
    """Also tells each view's table where its pictures are. The views with frames share the budget alike."""
    found = {index: film_of(view, review.origin, review.detections) for index, view in enumerate(tables.views)}
    films, album = {index: film for index, film in found.items() if film is not None}, Album()
    budget = min(MOST_BYTES - len(tables.columns.blob), MOST_PICTURE_BYTES)
    for done, (index, film) in enumerate(films.items()):
        own_cuts = {cut: [row for view, row in places if view == index] for cut, places in cuts.items()}
        own_budget, table = (budget - len(album.blob)) / (len(films) - done), tables.data["views"][index]
        table["pictures"] = album.add_film(
            film, tables.views[index], own_cuts, own_budget, _part_of(progress, done, len(films))
        )
        if film.seek_times is not None:
            table["video"], table["columns"]["seekTimes"] = film.video_name, tables.columns.add(film.seek_times)
    return bytes(album.blob)


def _part_of(progress: Progress, done: int, count: int) -> Progress:
    return lambda share: progress((done + share) / count)
