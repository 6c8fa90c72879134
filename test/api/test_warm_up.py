"""Each case has its own process, since in this one other tests have loaded the kernels long ago."""

import pytest
from processes import kernels_added

ONE_CAMERA = """
import lp_tracker as lp, scenes
scene = scenes.returning()
cues = {"look": scenes.embedded_in_bursts(scene), "number": scene.who}
shapes = {"boxes": scene.boxes, "points": scene.boxes[:, 2:] / 50, "boxes_3d": scene.boxes[:, [2, 3] * 3 + [0]] / 50}
for field, coordinates in shapes.items():
    tracker = lp.OnlineTracker(lp.Config(lag=0.5, preset=PRESET, frame_rate=25))
    for time, rows in scene.frames()[:: 1 if PRESET == "auto" else 8]:
        looks = {"look": cues["look"][rows]}
        tracker.update(time=time, classes=scene.who[rows], cues=looks, **{field: coordinates[rows]})
        tracker.attach(time, {"number": cues["number"][rows]})
    assert len(tracker.predict(time + 0.1)) and len(tracker.flush()) and tracker.identities
"""
RIG = """
import lp_tracker as lp, rig_scenes
tracker = lp.OnlineTracker(lp.Config(lag=0.5), rig=rig_scenes.rig_of())
for frame in rig_scenes.film(rig_scenes.strolls(), seconds=2):
    tracker.update(frame.boxes, time=frame.time, camera=frame.camera)
    tracker.attach(frame.time, {"number": frame.people}, camera=frame.camera)
assert len(tracker.predict(frame.time + 0.1)) and len(tracker.flush()) and tracker.identities
"""
OFFLINE = """
for field, coordinates in shapes.items():
    detections = lp.Detections(scene.times, cues=cues, classes=scene.who, **{field: coordinates})
    for settings in ({}, {"max_identities": 3}, {"mode": "online"}, {"preset": "paper", "merge_labels": True}):
        result = lp.track(detections, lp.Config(**settings))
    lp.track(detections).explain(0, 5)
lp.track(detections[:60], lp.Config(preset="paper", solver="joint"))
frames = rig_scenes.film(rig_scenes.strolls(), seconds=2)
lp.track(rig_scenes.recording(frames, rig_scenes.rig_of())[0]).explain(0, 30)
lens = {"intrinsics": [[90, 0, 32], [0, 90, 24], [0, 0, 1]], "distortion": [-0.2, 0.1, 0, 0, 0]}
lp.Camera((64, 48), homography=[[1, 0, -32], [0, 0, 500], [0, 0.1, 1]], **lens).to_ground([[9, 40]])
"""


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_after_warming_up_nothing_is_left_to_compile(preset):
    first = f"import lp_tracker as lp; PRESET = {preset!r}; lp.warm_up(lp.Config(preset=PRESET))"
    assert kernels_added(first, ONE_CAMERA) == []


def test_after_warming_up_for_a_rig_nothing_is_left_to_compile():
    assert kernels_added("import lp_tracker as lp, rig_scenes; lp.warm_up(rig=rig_scenes.rig_of())", RIG) == []


def test_the_command_leaves_nothing_to_compile_in_any_mode():
    first = "from lp_tracker._cli.main import main; assert main(['warm-up']) == 0; PRESET = 'auto'"
    assert kernels_added(first, ONE_CAMERA + RIG + OFFLINE) == []


@pytest.mark.parametrize("work", [ONE_CAMERA, RIG], ids=["one camera", "rig"])
def test_without_warming_up_these_checks_find_kernels(work):
    assert any("_advance" in kernel for kernel in kernels_added("PRESET = 'auto'", work))
