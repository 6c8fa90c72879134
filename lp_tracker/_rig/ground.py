"""A rig and all that has been learned about it: what the offline and the online tracker share."""

import numpy as np

from lp_tracker._auto.forward import ForwardPass
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records
from lp_tracker._base.errors import InputError, log
from lp_tracker._base.jit import kernel
from lp_tracker._data.cameras import Rig
from lp_tracker._data.projection import projected
from lp_tracker._data.results import Tracks
from lp_tracker._graphs.scores import learn_scores, strength_of
from lp_tracker._rig import diagnosis
from lp_tracker._rig.model import unfitted_model
from lp_tracker._rig.sightings import lift
from lp_tracker._settings.config import Config

LEAST_STRENGTH = -4.3  # weaker boxes are ignored; lower than for one camera, since others can confirm them
FARTHEST_EDGE = 10  # image sizes; a box may reach outside its image, but not so far


class Ground:
    def __init__(self, rig: Rig, config: Config) -> None:
        if not isinstance(rig, Rig):
            raise InputError(f"rig must be a Rig, not a {type(rig).__name__}")
        if config.preset != "auto":
            raise InputError("a rig needs preset=auto; the paper's preset takes ground positions as points")
        self.rig, self.unit = rig, config.target_height
        self.names, self._cameras = list(rig.cameras), list(rig.cameras.values())
        self._indices = {name: index for index, name in enumerate(self.names)}
        self.model = unfitted_model(rig, self.unit)
        self._score_models = np.repeat(ForwardPass(config, True).graph.model, len(self.names))  # detectors may differ
        self._verdicts = [diagnosis.NO_VERDICT] * len(self.names)
        self._warned: set[tuple[int, str]] = set()

    def index_of(self, camera: object) -> int:
        if str(camera) not in self._indices:
            raise InputError(f"the rig has no camera {str(camera)!r:.80}; it has {', '.join(self.names):.200}")
        return self._indices[str(camera)]

    def sight(self, camera: int, boxes: FloatArray, scores: FloatArray, rows: IntArray, instants: IntArray) -> Records:
        """Lift those of one camera's `rows`, sorted by instant, whose scores are worth it."""
        models, scores = self._score_models[camera : camera + 1], scores[rows]
        learn_scores(models, scores)
        strengths = _strengths(models, scores)
        kept = (strengths > LEAST_STRENGTH) & (
            np.abs(boxes[rows]).max(axis=1) < FARTHEST_EDGE * max(self._cameras[camera].image_size)
        )
        sightings = lift(self._cameras[camera], boxes[rows[kept]], instants[kept], self.unit)
        sightings["camera"], sightings["row"] = camera, rows[kept]
        sightings["score"], sightings["strength"] = scores[kept], strengths[kept]
        return sightings

    def review(self, sightings: Records, groups: IntArray, running: BoolArray) -> None:
        """Judge the cameras, and warn once of each that seems wrong."""
        self._verdicts = diagnosis.judge(self.model, sightings, groups, running)
        for camera, fault in diagnosis.complaints(self._verdicts, self.unit).items():
            self.warn_once(camera, f"{fault}; check its calibration and its clock", kind="calibration")

    def warn_once(self, camera: int, fault: str, kind: str = "") -> None:
        if (camera, kind or fault) not in self._warned:
            self._warned.add((camera, kind or fault))
            log.warning("camera %r %s", self.names[camera], fault)

    def fitted(self, forward: ForwardPass) -> dict[str, float]:
        of_ground = {name: value for name, value in forward.fitted().items() if "score" not in name}
        return of_ground | diagnosis.figures(self.rig, self.model, self._verdicts, self.unit)

    def in_image(self, camera: int, ground: Tracks, rows: IntArray, boxes: FloatArray, scores: FloatArray) -> Tracks:
        """A camera's detections `rows` as tracks; `ground` has a row for each, with its id and how it moves."""
        assert ground.points is not None
        motion = np.hstack([ground.points, ground.velocities, ground.variances])
        velocities, variances = _motion_in_image(self._cameras[camera]._projection, self.unit / 2, motion)
        return Tracks(ground.times, ground.frames, ground.ids, scores[rows], rows, velocities, variances, boxes[rows])


@kernel
def _motion_in_image(projection: FloatArray, height: float, motion: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Velocities and variances in pixels, from rows of a ground point, its velocity and its variances."""
    velocities, variances = np.empty((len(motion), 2)), np.empty((len(motion), 2))
    for row in range(len(motion)):
        x, y = motion[row, 0], motion[row, 1]
        depth = projected(projection, 2, x, y, height)
        for axis in range(2):
            pixel = projected(projection, axis, x, y, height) / depth
            by_x = (projection[axis, 0] - pixel * projection[2, 0]) / depth
            by_y = (projection[axis, 1] - pixel * projection[2, 1]) / depth
            velocities[row, axis] = by_x * motion[row, 2] + by_y * motion[row, 3]
            variances[row, axis] = by_x**2 * motion[row, 4] + by_y**2 * motion[row, 5]
    return velocities, variances


@kernel
def _strengths(models: Records, scores: FloatArray) -> FloatArray:
    strengths = np.empty(len(scores))
    for index in range(len(scores)):
        strengths[index] = strength_of(models[0], scores[index])
    return strengths
