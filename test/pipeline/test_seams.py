"""A new part behind each seam, through both drivers. The first two are files, put into a copy of the package."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from processes import copy_of_package, python
from scenes import MODES, along, lanes

import lp_tracker as lp
from lp_tracker._association.associator import AutoAssociator
from lp_tracker._association.forward import advance
from lp_tracker._association.offline import fitting_pass
from lp_tracker._data.chains import predecessors_in
from lp_tracker._geometry.box import Box
from lp_tracker._geometry.point import Point
from lp_tracker._pipeline.batch import track_batch
from lp_tracker._pipeline.camera import CameraFrame, CameraRecording, CameraSource
from lp_tracker._pipeline.replay import replay
from lp_tracker._pipeline.stream import Stream

DRIVERS = {"offline": track_batch, "online": replay}
WITH_NEW_FILES = """
import json, numpy as np, lp_tracker as lp, scenes
from lp_tracker._association.associator import AutoAssociator
from lp_tracker._data.scene import Scene
from lp_tracker._geometry.pose import Pose
from lp_tracker._paper.associator import PaperAssociator
from lp_tracker._pipeline.batch import track_batch
from lp_tracker._pipeline.camera import CameraRecording
from lp_tracker._pipeline.replay import replay

def run(driver, times, poses, cues=None, associator=AutoAssociator):
    config, detections = lp.Config(), lp.Detections(times, points=poses[:, :2], cues=cues)
    return driver(CameraRecording(Pose, poses, detections, config), associator(config), config, lambda share: None)

def paper(config):
    return PaperAssociator(config.replace(frame_rate=10), Scene(in_image=False, frame_rate=10))

found, random = {}, np.random.default_rng(0)
for mode, driver in (("offline", track_batch), ("online", replay)):
    # Two robots stand on one spot. One looks along ±π, so its heading keeps wrapping.
    who, times = np.arange(200) % 2, np.arange(200) // 2 / 10
    poses = random.normal(0, 0.02, (200, 3)) + np.pi * who[:, None] * [0, 0, 1]
    poses[:, 2] = (poses[:, 2] + np.pi) % (2 * np.pi) - np.pi
    result = run(driver, times, poses)
    error = np.abs(np.sin((result.tracks.points[:, 2] - np.pi * who[result.tracks.rows]) / 2)).max()
    found[f"pose {mode}"] = scenes.Scene(times, poses, who).held(result.ids), error, sorted(result.fitted)

    poses[:, 0] += 3 * who  # the paper's method sees only positions
    result = run(driver, times, poses, associator=paper)
    found[f"paper {mode}"] = scenes.Scene(times, poses, who).held(result.ids), result.tracks.points.shape

    # Two people leave, and come back in each other's lanes. The hue of one keeps wrapping.
    scene = scenes.returning()
    hues = (scene.who * np.pi / 2 + random.normal(0, 0.02, len(scene.who)))[:, None] % (2 * np.pi)
    poses = np.c_[scene.boxes[:, 2:] / 50, np.zeros(len(hues))]
    found[f"hue {mode}"] = [scene.held(run(driver, scene.times, poses, cues).ids) for cues in ({"hue": hues}, None)]
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder, examples = tmp_path_factory.mktemp("seams"), Path(__file__).with_name("examples")
    package = copy_of_package(folder)
    shutil.copy(examples / "pose.py", package / "_geometry")
    shutil.copy(examples / "hue.py", package / "_cues/kinds")
    return json.loads(python(WITH_NEW_FILES, PYTHONPATH=folder, NUMBA_CACHE_DIR=folder / "cache").stdout)


@pytest.mark.parametrize("mode", MODES)
def test_a_new_geometry_takes_one_file(found, mode):
    held, heading_error, fitted = found[f"pose {mode}"]
    assert held == 1 and heading_error < 0.05 and "heading measurement noise" in fitted


@pytest.mark.parametrize("mode", MODES)
def test_a_new_geometry_works_with_the_papers_method_too(found, mode):
    assert found[f"paper {mode}"] == [1, [200, 3]]


@pytest.mark.parametrize("mode", MODES)
def test_a_new_kind_of_cue_takes_one_file(found, mode):
    with_hue, without = found[f"hue {mode}"]
    assert with_hue > 0.99 and without < 0.9


class Radar(CameraSource):
    """A Source whose detections are ranges and bearings."""

    def nodes(self, given, graph, ids):
        ranges, bearings = given.coordinates.T
        points = np.c_[ranges * np.cos(bearings), ranges * np.sin(bearings)]
        return super().nodes(given._replace(coordinates=points), graph, ids)


def test_a_new_source_feeds_the_stream():
    stream = Stream(Radar(Point), AutoAssociator(lp.Config()), lp.Config())
    for frame, bearing in enumerate(np.linspace(2.5, 4, 60)):  # through the turn from π to −π
        sent = np.array([[10, (bearing + np.pi) % (2 * np.pi) - np.pi], [20, 0]])
        step = stream.step(frame / 10, CameraFrame(frame / 10, frame, sent, np.ones(2), {}))
        assert step.ids.tolist() == [1, 2]
    assert step.tracks.points == pytest.approx(np.array([[10 * np.cos(4), 10 * np.sin(4)], [20, 0]]), abs=0.05)


class ByRank(AutoAssociator):
    """An Associator for which the k-th node from the left follows the k-th of the frame before."""

    def predecessors(self, graph):
        chains = graph.chains
        return predecessors_in(
            np.arange(chains.node_count) - chains.frames["first"][chains.nodes["frame"][: chains.node_count]]
        )

    def step(self, graph, batch, new):
        advance(graph, graph.chains.frame_count, self.predecessors(graph)[new])

    def solve(self, graph, batch, progress):
        fitting_pass(graph, progress, self.predecessors(graph))
        return graph.chains.numbered()


@pytest.mark.parametrize("mode", MODES)
def test_a_new_associator_decides_the_links(mode):
    paths = lanes(2, 100)
    paths[:, 0, 0] *= 2  # the first overtakes the second
    scene, config = along(paths), lp.Config(window=0, camera_motion=False)
    recording = CameraRecording(Box, scene.boxes, lp.Detections(scene.times, scene.boxes), config)
    ids = DRIVERS[mode](recording, ByRank(config), config, lambda share: None).ids
    assert ids[:2].tolist() == [1, 2] and ids[-2:].tolist() == [2, 1]
    assert scene.track(mode).ids[-2:].tolist() == [1, 2]
