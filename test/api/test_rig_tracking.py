import logging

import numpy as np
import pytest
from rig_scenes import CORNERS, SIZE, View, film, purity, recording, rig_of, strolls

import lp_tracker as lp

PATHS = strolls()
both_modes = pytest.mark.parametrize("mode", ["offline", "online"])


def track(camera_frames, rig=None, mode="offline", settings=None, **columns):
    detections, people = recording(camera_frames, rig or rig_of(), **columns)
    return lp.track(detections, lp.Config(mode=mode, **(settings or {}))), people


def ground_errors(tracks, paths=PATHS):
    truth = np.array([paths(time) for time in tracks.times])
    return np.linalg.norm(truth - tracks.points[:, None], axis=2).min(axis=1)


def shifted(view, metres):
    return view._replace(position=np.add(view.position, (metres, 0, 0)), target=np.add(view.target, (metres, 0)))


@both_modes
def test_ids_agree_across_cameras_and_tracks_lie_on_the_ground(mode, caplog):
    detections, people = recording(film(PATHS), rig_of())
    result = lp.track(detections, lp.Config(mode=mode))
    assert purity(result.ids, people) > 0.98 and set(result.tracks.ids) == {1, 2, 3, 4, 5}
    assert np.percentile(ground_errors(result.tracks), 95) < 0.15
    assert np.unique(result.tracks.frames).tolist() == list(range(1, 121))
    seen = result.tracks[result.tracks.rows >= 0]
    assert (result.ids[seen.rows] == seen.ids).all()
    for name in CORNERS:
        boxes = result.camera_tracks[name]
        boxes = boxes[boxes.rows >= 0]
        assert sorted(boxes.rows) == np.flatnonzero((detections.cameras == name) & (result.ids > 0)).tolist()
        np.testing.assert_array_equal(boxes.ids, result.ids[boxes.rows])
        np.testing.assert_array_equal(boxes.boxes, detections.boxes[boxes.rows])
        assert (np.diff(boxes.frames * 100 + boxes.ids) > 0).all()
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


@both_modes
def test_row_order_epoch_and_score_scale_change_nothing(mode):
    detections, _ = recording(film(PATHS, seconds=5), rig_of())
    expected = lp.track(detections, lp.Config(mode=mode)).ids
    order = np.random.default_rng(0).permutation(len(detections))
    changed = detections[order]
    changed.times, changed.scores = changed.times + 1.7e9, np.where(changed.cameras == "sw", 140.0, -1.0)
    np.testing.assert_array_equal(lp.track(changed, lp.Config(mode=mode)).ids, expected[order])


@both_modes
def test_a_calibration_that_is_somewhat_off_is_mended(mode):
    result, people = track(film(PATHS, seconds=20), rig_of({**CORNERS, "ne": shifted(CORNERS["ne"], 0.6)}), mode)
    assert purity(result.ids, people) > 0.97 and len(set(result.tracks.ids)) == 5
    assert result.fitted["ne bias (m)"] > 0.3 > result.fitted["sw bias (m)"]


@both_modes
def test_a_camera_that_plainly_disagrees_is_named_and_spoils_no_other(mode, caplog):
    wrong = {**CORNERS, "ne": CORNERS["sw"]}  # the calibration of another camera
    detections, people = recording(film(PATHS, seconds=20), rig_of(wrong))
    ids, others = lp.track(detections, lp.Config(mode=mode)).ids, detections.cameras != "ne"
    assert [message.split()[1] for message in caplog.messages if "disagrees" in message] == ["'ne'"]
    assert purity(ids[others], people[others]) > 0.95


@both_modes
def test_hidden_feet_and_boxes_in_the_sky_make_no_ghosts(mode):
    low = {name: view._replace(position=(*view.position[:2], 3)) for name, view in CORNERS.items()}
    camera_frames = []
    for camera_frame in film(PATHS, low):
        boxes = camera_frame.boxes.copy()
        for box in boxes:  # the detector draws only what a nearer person leaves visible
            shared = np.minimum(box[2], camera_frame.boxes[:, 2]) - np.maximum(box[0], camera_frame.boxes[:, 0])
            if ((shared > 0.6 * (box[2] - box[0])) & (camera_frame.boxes[:, 3] > box[3] + 5)).any():
                box[3] -= 0.4 * (box[3] - box[1])
        camera_frames.append(
            camera_frame._replace(boxes=np.vstack([boxes, [600, 5, 630, 95]]), people=np.append(camera_frame.people, 9))
        )
    result, people = track(camera_frames, rig_of(low), mode)
    assert len(set(result.tracks.ids)) == 5 and (result.ids[people == 9] == -1).all()
    assert purity(result.ids[people < 9], people[people < 9]) > 0.97


@both_modes
def test_what_only_one_camera_sees_in_plain_view_of_the_others_is_no_target(mode):
    poster = CORNERS["sw"].boxes([[5, 4.5]], 1.7)
    camera_frames = [
        camera_frame._replace(boxes=np.vstack([camera_frame.boxes, poster]), people=np.append(camera_frame.people, 9))
        if camera_frame.camera == "sw" and camera_frame.time > 15
        else camera_frame
        for camera_frame in film(PATHS, seconds=20)
    ]
    result, people = track(camera_frames, mode=mode)
    assert (result.ids[people == 9] == -1).mean() > 0.8 and len(set(result.tracks.ids)) == 5


@both_modes
def test_cameras_may_differ_in_rate_and_phase_and_fall_silent(mode):
    camera_frames = film(PATHS, clocks={"se": (25, 0.013), "ne": (4, 0.07), "nw": (10, 0.05)})
    result, people = track(
        [
            camera_frame
            for camera_frame in camera_frames
            if camera_frame.camera != "se" or not 4 < camera_frame.time < 8
        ],
        mode=mode,
    )
    assert purity(result.ids, people) > 0.97 and len(set(result.tracks.ids)) == 5
    assert np.percentile(ground_errors(result.tracks), 95) < 0.2
    for tracks in (result.tracks, *result.camera_tracks.values()):
        assert (np.diff(tracks.frames * 100 + tracks.ids) > 0).all()


@both_modes
def test_a_cue_read_in_one_camera_names_the_person_in_all(mode):
    camera_frames = film(PATHS)
    numbers = [
        f"n{person}" if camera_frame.camera == "sw" and 3 < camera_frame.time < 4 else None
        for camera_frame in camera_frames
        for person in camera_frame.people
    ]
    result, people = track(camera_frames, mode=mode, cues={"number": numbers})
    rows = result.camera_tracks["ne"].rows
    rows = rows[rows >= 0]
    names = [result.identities[identity].readings["number"].value for identity in result.ids[rows]]
    assert np.mean(np.array(names) == [f"n{person}" for person in people[rows]]) > 0.99


def two_rooms(paths, mode, numbers):
    """The ids at the end of the first view and at the end of the second, by person."""
    views = {"hall": View((4, -7, 5), (4, 2)), "yard": View((44, -7, 5), (44, 2))}
    camera_frames = film(paths, views, seconds=30, missed=0)
    readings = [
        numbers[person] if camera_frame.time % 2 < 0.5 else None
        for camera_frame in camera_frames
        for person in camera_frame.people
    ]
    detections, people = recording(camera_frames, rig_of(views), cues={"number": readings})
    ids = lp.track(detections, lp.Config(mode=mode)).ids
    rows = [[np.flatnonzero((detections.cameras == name) & (people == person)) for person in (0, 1)] for name in views]
    return [[ids[each[3 * len(each) // 4]] for each in of_view] for of_view in rows]


@both_modes
def test_views_that_do_not_overlap_hand_over_by_cues_and_travel_time(mode):
    def walk(time):  # they change lanes unseen
        lane = np.clip((time - 15) / 2, -1, 1)
        return np.array([[1.6 * time, 2 + lane], [1.6 * time + 1, 2 - lane]])

    def leap(time):  # 36 m in no time: these are namesakes
        return np.array([[2.0, 1], [4, 3]]) + np.array([0.1 * time + 36 * (time > 15), 0])

    hall, yard = two_rooms(walk, mode, "79")
    assert hall == yard and sorted(hall) == [1, 2]
    hall, yard = two_rooms(leap, mode, "79")
    assert sorted(hall + yard) == [1, 2, 3, 4]


def test_targets_well_outside_the_area_are_ignored():
    standing = np.array([[2.0, 2], [9, 7]])
    result, people = track(film(lambda time: standing, seconds=3), rig_of(area=(0, 0, 4, 4)))
    assert (result.ids == np.where(people == 0, 1, -1)).all()


@both_modes
def test_a_model_rig_needs_only_the_targets_height(mode):
    small = {name: View(np.divide(view.position, 10), np.divide(view.target, 10)) for name, view in CORNERS.items()}
    camera_frames = film(PATHS, seconds=5)
    expected, _ = track(camera_frames, mode=mode)
    result, _ = track(camera_frames, rig_of(small), mode, {"target_height": 0.17})
    np.testing.assert_array_equal(result.ids, expected.ids)
    np.testing.assert_allclose(10 * result.tracks.points, expected.tracks.points, atol=0.02)


@both_modes
@pytest.mark.parametrize(
    "boxes", [[], [[0, 0, 0, 0]], [[np.nan, 0, 1, 1]], [[600, 0, 601, 1]], [[0, 0, *SIZE]], [[-1e11, 0, 1e11, 1e11]]]
)
def test_nothing_usable_gives_no_tracks(mode, boxes):
    detections = lp.Detections([0.1] * len(boxes), boxes, cameras=["sw"] * len(boxes), rig=rig_of())
    result = lp.track(detections, lp.Config(mode=mode))
    assert (result.ids == -1).all() and not len(result.tracks) and list(result.camera_tracks) == list(CORNERS)


def test_explain_and_refusals():
    detections, people = recording(film(PATHS, seconds=3), rig_of())
    result = lp.track(detections)
    first, *_, last = np.flatnonzero(people == 0)
    assert result.explain(first, last).same_id and result.explain(first, last).evidence["motion"] > 0
    assert result.explain(0, 1).evidence["exclusion"] == -np.inf
    with pytest.raises(lp.InputError, match="preset=auto"):
        lp.track(detections, lp.Config(preset="paper"))
    detections.cameras[0] = "roof"
    with pytest.raises(lp.InputError, match="no camera 'roof'"):
        lp.track(detections)


@both_modes
def test_embeddings_and_classes_from_several_cameras_are_pooled(mode):
    camera_frames, random = film(PATHS), np.random.default_rng(0)
    people = np.concatenate([camera_frame.people for camera_frame in camera_frames])
    looks = random.normal(random.normal(size=(5, 16))[people], 0.2)
    looks[random.random(len(people)) < 0.7] = np.nan
    result, _ = track(
        camera_frames, mode=mode, cues={"look": looks}, classes=np.where(people == 0, "referee", "player")
    )
    assert purity(result.ids, people) > 0.98
    assert result.identities[result.ids[people == 0][-1]].class_name == "referee"
    assert result.fitted["look separation (deviations)"] > 3
