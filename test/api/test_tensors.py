"""Tensors are taken wherever arrays are. Real ones are tested too where torch is installed, as in `.ci/tracklab`."""

import functools
import importlib.util

import numpy as np
import pytest
import rig_scenes

import lp_tracker as lp


class StandIn:
    """Refuses to become an array for the reasons that a tensor does, a GPU among them."""

    def __init__(self, values, *obstacles):
        self._values, self._obstacles = np.asarray(values), set(obstacles)
        self.ndim = self._values.ndim

    def _without(self, obstacle):
        return StandIn(self._values, *self._obstacles - {obstacle})

    detach = functools.partialmethod(_without, "gradient")
    cpu = functools.partialmethod(_without, "gpu")
    float = functools.partialmethod(_without, "bfloat16")

    def numpy(self):
        if self._obstacles:
            raise (RuntimeError if "gradient" in self._obstacles else TypeError)(f"it has {self._obstacles}")
        return self._values

    def __array__(self, dtype=None, copy=None):
        return self.numpy().astype(dtype)

    def __iter__(self):
        return (StandIn(row, *self._obstacles) for row in self._values)

    def __float__(self):
        return self._values.item() + 0.0


def real(values, dtype, gradient=False):
    import torch

    return torch.tensor(np.asarray(values), dtype=getattr(torch, dtype), requires_grad=gradient)


MAKERS = {"stand-in": lambda values: StandIn(values, "gradient", "gpu", "bfloat16")}
if importlib.util.find_spec("torch"):
    MAKERS["torch"] = functools.partial(real, dtype="float32")
    for dtype in ("float64", "float16", "bfloat16"):
        MAKERS[f"torch {dtype} with a gradient"] = functools.partial(real, dtype=dtype, gradient=True)

# Every number here is exact in bfloat16.
BOXES, POINTS = [[8, 16, 40, 112], [128, 16, 160, 112]], [[1.5, 2], [8, 2]]
COLUMNS = {"scores": [0.75, 0.5], "classes": [0, 2], "pins": [4, 5]}


@pytest.fixture(params=MAKERS)
def tensor(request):
    return MAKERS[request.param]


@pytest.fixture(params=["whole", "rows", "numbers"])
def given(request, tensor):
    """Makes one tensor, a list of them, or nested lists of 0-d ones."""

    def numbers(values):
        return [numbers(value) for value in values] if np.ndim(values) else tensor(values)

    return {"whole": tensor, "rows": lambda values: list(map(tensor, values)), "numbers": numbers}[request.param]


def cues_of(given):
    numbers = lp.Readings(given([7, 23]), given([1, 0.5]))
    return {"team": given([1, np.nan]), "number": numbers, "look": given([[0.5, 1, 0], [1, 0, 0.25]])}


def columns_of(given):
    return {name: given(column) for name, column in COLUMNS.items()} | {"cues": cues_of(given)}


@pytest.mark.parametrize(("field", "coordinates"), [("boxes", BOXES), ("points", POINTS)])
def test_detections_hold_what_arrays_give(given, field, coordinates):
    def fields(given):
        more = {field: given(coordinates), "frames": given([1, 2]), "image_size": given([256, 128])}
        made = lp.Detections(given([0, 0.5]), **columns_of(given), **more)
        return vars(made) | {"cues": {name: getattr(cue, "__dict__", cue) for name, cue in made.cues.items()}}

    np.testing.assert_equal(fields(given), fields(np.array))


def test_a_list_of_vectors_may_have_rows_with_no_reading(tensor):
    cue = lp.Detections([0, 0], BOXES, cues={"look": [None, tensor([1, 2])]}).cues["look"]
    np.testing.assert_equal(cue, [[np.nan, np.nan], [1, 2]])


def test_updates_late_cues_and_predictions_give_what_arrays_give(given, tensor):
    def outcome(given, number):
        tracker = lp.OnlineTracker()
        for time in np.arange(8) / 8:
            step = tracker.update(given(BOXES), time=number(time), **columns_of(given))
            assert tracker.attach(number(time), {"late": given([3, 9])}, pins=given(COLUMNS["pins"]))
        assert not len(tracker.update(given(np.empty((0, 4))), given([]), time=number(1), classes=given([])).ids)
        return step.ids.tolist(), tracker.predict(number(1.5)).boxes.tolist(), tracker.identities

    ids, boxes, identities = outcome(given, tensor)
    assert (ids, boxes, identities) == outcome(np.array, float)
    assert (identities[2].class_name, identities[2].name, identities[2].readings["late"].value) == ("2", "5", "9")


def test_every_form_of_calibration_gives_what_arrays_give(given):
    def positions(given):
        size, lens = given([256, 128]), {"intrinsics": given([[128, 0, 128], [0, 128, 64], [0, 0, 1]])}
        pairs = [[[0, 0], [0, 4]], [[256, 0], [8, 4]], [[256, 128], [6, 0]], [[0, 128], [2, 0]]]
        cameras = [
            lp.Camera(size, homography=given([[1, 0, -128], [0, 0, 512], [0, 0.125, 1]])),
            lp.Camera(size, points=given(pairs)),
            lp.Camera(size, pose={"rvec": given([3, 0, 0]), "tvec": given([0, 0, 4])}, **lens),
            lp.Camera(
                size,
                pose={"position": given([0, 0, 4]), "orientation": given([1, 0, 0, 0])},
                distortion=given([0.125, 0, 0, 0]),
                **lens,
            ),
        ]
        area = lp.Rig({"a": cameras[0]}, given([0, 0, 8, 4])).area
        return [camera.to_ground(given([[64, 96]])).tolist() for camera in cameras], area

    assert positions(given) == positions(np.array)


def test_cameras_and_rows_may_be_chosen_by_tensors():
    rig = lp.Rig(dict(enumerate(view.camera() for view in rig_scenes.CORNERS.values())))
    detections = lp.Detections([0, 0], BOXES, cameras=StandIn([0, 1], "gpu"), rig=rig)
    assert detections[StandIn([False, True], "gpu")].cameras.tolist() == ["1"]


def test_a_tensor_of_the_wrong_shape_is_refused_as_an_array_is(tensor):
    for arguments in (
        {"boxes": tensor(POINTS)},
        {"classes": tensor(BOXES)},
        {"pins": tensor(3)},
        {"time": tensor([1, 2])},
    ):
        with pytest.raises(lp.InputError, match=next(iter(arguments))):
            lp.OnlineTracker().update(**{"boxes": BOXES} | arguments)


def test_a_tensor_that_cannot_be_read_is_refused_with_the_cause():
    with pytest.raises(lp.InputError, match=r"boxes.*sparse"):
        lp.Detections([0, 0], StandIn(BOXES, "sparse"))
