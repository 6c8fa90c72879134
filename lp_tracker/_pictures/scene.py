"""Tracks with their readings, drawn as one moment, as whole paths, or as a picture of both paths and times."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import InputError
from lp_tracker._data.detections import Detections
from lp_tracker._data.results import Tracks
from lp_tracker._data.shapes import SIZE
from lp_tracker._pictures import pen
from lp_tracker._pictures.pen import Image
from lp_tracker._pictures.readings import feet, footprints, rows_by, runs, track_readings
from lp_tracker._pictures.stage import WIDTH, Stage, canvas_stage, ground_stage
from lp_tracker._pictures.timeline import Lane, draw_timeline

TRAIL_DURATION = 2.0  # seconds
READING_DURATION = 0.4  # seconds for which a reading stays on show
LONGEST_DRAWN_GAP = 0.5  # seconds; a path is not drawn across a longer absence
MAX_LANES = 40
MAX_TAG_CHARACTERS = 12
DOT_RADIUS = 7  # pixels, of a target on the ground


class Scene:
    """Tracks, beside the detections that they were made from. Both carry frame numbers."""

    def __init__(
        self,
        detections: Detections,
        tracks: Tracks,
        frame_rate: float,
        cue: str | None,
        pinned_names: Mapping[int, str] | None = None,
    ) -> None:
        if tracks.boxes is not None and len(tracks) and (detections.boxes is None or detections.rig is not None):
            raise InputError("these tracks are boxes, but the input's are on the ground; show one camera's folder")
        if tracks.boxes is None and detections.boxes is not None and detections.rig is None and len(detections):
            raise InputError("these tracks are on the ground, but the input is one camera's boxes")
        self.tracks, self.frame_rate = tracks[np.lexsort((tracks.ids, tracks.frames))], frame_rate
        self.cue = cue
        self.readings = track_readings(detections, self.tracks, self.cue)
        assert detections.frames is not None
        frames = np.union1d(detections.frames, tracks.frames)
        self.span = (int(frames[0]), int(frames[-1])) if len(frames) else (1, 1)
        self.stride = max(int(np.gcd.reduce(np.diff(frames))), 1) if len(frames) > 2 else 1  # of a detector that skips
        self._rows_of_id = rows_by(self.tracks.ids)
        self._names = self._names_so_far(pinned_names or {})
        if self.tracks.boxes is not None:
            self._points = feet(self.tracks.boxes)
            self.stage = canvas_stage(self.tracks.boxes, detections.image_size)
            self.video_stage = canvas_stage(self.tracks.boxes, detections.image_size, own_size=True)
        else:
            assert self.tracks.points is not None
            self._points = self.tracks.points
            shown = self._points if self.tracks.boxes_3d is None else footprints(self.tracks.boxes_3d).reshape(-1, 2)
            self.stage = self.video_stage = ground_stage(shown, detections.rig)

    def moment(self, frame: int, stage: Stage | None = None) -> Image:
        """The targets of one frame, with their trails, ids and readings."""
        image, view, zoom = stage or self.stage
        image = image.copy()
        present = np.arange(*np.searchsorted(self.tracks.frames, [frame, frame + 1])).tolist()
        for row in present:
            for path in self._paths(self._recent(row, TRAIL_DURATION)):
                pen.line(image, view(self._points[path]), self._color(row), zoom * pen.BOLD)
        for row in sorted(present, key=lambda row: view(self._points[row])[1]):  # the nearest last
            left, top, right, bottom = self._draw_target(Stage(image, view, zoom), row)
            middle = (left + right) / 2
            above, below = (middle, max(top, 2 * zoom * pen.TEXT_HEIGHT)), (middle, bottom + 2 * zoom)
            pen.tag(image, self._names[row], above, self._color(row), zoom=zoom)
            fresh = [reading for reading in self.readings[self._recent(row, READING_DURATION)] if reading]
            if fresh:
                pen.tag(image, fresh[-1][:MAX_TAG_CHARACTERS], below, pen.INK, above=False, zoom=zoom)
        return image

    def paths(self, stage: Stage | None = None) -> Image:
        """Every track's whole path, with a white dot where readings begin, and the longest tracks named.

        3D boxes are drawn where their paths end.
        """
        image, view, _ = stage or self.stage
        image, pixels = image.copy(), view(self._points)
        for rows in self._rows_of_id.values():
            for path in self._paths(rows):
                pen.line(image, pixels[path], self._color(rows[0]))
        for rows in self._rows_of_id.values():
            read = rows[self.readings[rows].astype(bool)]
            for burst in runs(self.tracks.frames[read], READING_DURATION * self.frame_rate) if len(read) else ():
                pen.dot(image, pixels[read[burst[0]]], DOT_RADIUS / 3, pen.INK)
        for rows in self._rows_of_id.values() if self.tracks.boxes_3d is not None else ():
            self._draw_target(Stage(image, view), rows[-1])
        self._name_paths(image, pixels)
        return image

    def picture(self, title: str, stage: Stage | None = None) -> Image:
        """The paths, above the identities over time."""
        paths = self.paths(stage)
        centred = pen.blank(WIDTH, len(paths))
        left = (WIDTH - paths.shape[1]) // 2
        centred[:, left : left + paths.shape[1]] = paths
        lanes = [
            Lane(self._names[rows[-1]], self.tracks.frames[rows], self.tracks.ids[rows], self.readings[rows])
            for rows in self._longest()
        ]
        count = len(self._rows_of_id)
        shown = "Identities over time" + (f": the {len(lanes)} longest" if len(lanes) < count else "")
        legend = "" if self.cue is None else f"marks: {self.cue} was read; red where it differs from the track's usual"
        return np.vstack(
            [
                pen.heading(WIDTH, title, f"{count} identities, frames {self.span[0]} to {self.span[1]}"),
                centred,
                pen.heading(WIDTH, shown, legend),
                draw_timeline(lanes, self.span, self.frame_rate, self.stride, WIDTH),
            ]
        )

    def _draw_target(self, stage: Stage, row: int) -> FloatArray:
        """Its box, its footprint with a line to the front, or a dot. Returns the corners of what was drawn."""
        (image, view, zoom), tracks, color = stage, self.tracks, self._color(row)
        if tracks.boxes is not None:
            pen.outline(image, view(tracks.boxes[row]), color, zoom * pen.BOLD)
            return view(tracks.boxes[row])
        centre = view(self._points[row])
        if tracks.boxes_3d is None or not tracks.boxes_3d[row, SIZE][:2].any():
            pen.dot(image, centre, zoom * DOT_RADIUS, color)
            return np.tile(centre, 2) + zoom * DOT_RADIUS * np.array([-1.4, -1.4, 1.4, 1.4])
        outline = view(footprints(tracks.boxes_3d[[row]])[0])
        front = (outline[0] + outline[-1]) / 2
        pen.line(image, [centre, front, *outline, front], color, zoom * pen.BOLD)
        return np.r_[outline.min(axis=0) - 2, outline.max(axis=0) + 2]

    def _name_paths(self, image: Image, pixels: FloatArray) -> None:
        """Each tag stands at the latest point of its path at which it covers no earlier tag."""
        taken: list[tuple[FloatArray, FloatArray]] = []
        for rows in self._longest():
            name, color = self._names[rows[-1]], self._color(rows[0])
            size = pen.tag_size(name) + np.array([1, DOT_RADIUS])
            positions = np.clip(pixels[rows[::-1]], size * (0.5, 1), image.shape[1::-1] - size * (0.5, 0))
            covered = np.zeros(len(positions))
            for other, other_size in taken:
                covered += (np.abs(positions - other) < (size + other_size) / 2).all(axis=1)
            position = positions[covered.argmin()]
            pen.dot(image, position, DOT_RADIUS / 2, color)
            pen.tag(image, name, position - (0, DOT_RADIUS / 2), color)
            taken.append((position, size))

    def _names_so_far(self, pinned_names: Mapping[int, str]) -> list[str]:
        """Each row's id and pinned name, with what has been read of it most often up to that frame."""
        counts: dict[int, Counter] = defaultdict(Counter)
        titles = {track_id: str(track_id) for track_id in self._rows_of_id}
        titles.update({track_id: f"{track_id} {name[:MAX_TAG_CHARACTERS]}" for track_id, name in pinned_names.items()})
        names = dict(titles)
        by_row = []
        for track_id, reading in zip(self.tracks.ids.tolist(), self.readings, strict=True):
            if reading:
                counts[track_id][reading] += 1
                names[track_id] = f"{titles[track_id]} #{counts[track_id].most_common(1)[0][0][:MAX_TAG_CHARACTERS]}"
            by_row.append(names[track_id])
        return by_row

    def _longest(self) -> list[IntArray]:
        longest = sorted(self._rows_of_id.values(), key=len, reverse=True)[:MAX_LANES]
        return sorted(longest, key=lambda rows: self.tracks.ids[rows[0]])

    def _recent(self, row: int, seconds: float) -> IntArray:
        """The rows of the same track in the `seconds` up to this one."""
        own = self._rows_of_id[self.tracks.ids[row]]
        first = np.searchsorted(self.tracks.frames, self.tracks.frames[row] - int(seconds * self.frame_rate))
        return own[slice(*np.searchsorted(own, [first, row + 1]))]

    def _paths(self, rows: IntArray) -> Iterator[IntArray]:
        longest_step = max(self.stride, LONGEST_DRAWN_GAP * self.frame_rate)
        return (rows[run] for run in runs(self.tracks.frames[rows], longest_step))

    def _color(self, row: int) -> pen.Color:
        return pen.id_color(int(self.tracks.ids[row]))
