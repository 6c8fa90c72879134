"""The `paper` preset through the public calls, on scenes that a reader can solve by eye."""

import numpy as np
import pytest

import lp_tracker as lp
from lp_tracker._evaluation.scores import score_tracks
from lp_tracker._formats.tracks import read_tracks
from lp_tracker._paper.graphs.heat import heat_edges
from lp_tracker._paper.graphs.tracklets import averaged, tracklets
from lp_tracker._paper.incremental import IncrementalLabeler
from lp_tracker._paper.offline import Graphs, label
from lp_tracker._paper.scene import Entrances

RATE = 25.0
SIZE = (640, 480)
HALF_BOX = np.array([15, 40])
MODES = [{}, {"mode": "online", "lag": 2}]


def paper(**settings):
    return lp.Config(preset="paper", frame_rate=RATE, image_width=SIZE[0], image_height=SIZE[1], **settings)


def walk(target, frames, start, velocity=(2, 0)):
    frames = np.asarray(frames)
    return np.column_stack([frames, np.full(len(frames), target), start + np.outer(frames - frames[0], velocity)])


def scene(*walks, scale=None, **columns):
    """Detections and their true targets. Each column is a function of (frame, target); `scale` gives points."""
    rows = np.concatenate(walks)
    frames, targets, centers = np.split(rows[np.argsort(rows[:, 0], kind="stable")], [1, 2], axis=1)
    frames, targets = frames.ravel(), targets.ravel().astype(int)
    centers = centers + np.random.default_rng(0).normal(0, 0.5, centers.shape)
    cues = {name: list(map(column, frames, targets)) for name, column in columns.items()}
    given = {name: cues.pop(name, None) for name in ("scores", "classes")}
    coordinates = (
        {"points": centers * scale} if scale else {"boxes": np.hstack([centers - HALF_BOX, centers + HALF_BOX])}
    )
    return lp.Detections(frames / RATE, cues=cues, frame_rate=RATE, **coordinates, **given), targets


def solved(ids, targets):
    return ids.min() > 0 and np.array_equal(np.equal.outer(ids, ids), np.equal.outer(targets, targets))


def apart(**columns):
    return scene(walk(0, range(40), (100, 100)), walk(1, range(40), (300, 300), (-2, 0)), **columns)


def swapped_while_hidden(kind, hidden=120):
    """Two targets vanish, and come back in each other's place. A few readings are all that tells who is who."""
    before, after = range(40), range(40 + hidden, 80 + hidden)
    readings = {"number": ["7", "9"], "vector": [[1.0, 0.0], [0.0, 1.0]]}[kind]
    walks = [walk(k, before, (200, 150 + 150 * k)) for k in (0, 1)] + [
        walk(k, after, (300, 300 - 150 * k)) for k in (0, 1)
    ]
    return scene(*walks, cue=lambda frame, target: readings[target] if frame % 40 in (25, 26) else None)


def quartic(y, others):
    return ((y - others) ** 4).sum(axis=1), 4 * (y - others) ** 3


@pytest.mark.parametrize("settings", [*MODES, {"solver": "joint"}, {"tracklets": "always"}, {"threads": 2}])
def test_targets_keep_their_ids_through_missed_frames(settings):
    seen = [*range(20), *range(26, 50)]
    detections, targets = scene(walk(0, seen, (100, 100)), walk(1, range(50), (300, 180), (-2, 0)))
    assert solved(lp.track(detections, paper(**settings)).ids, targets)


@pytest.mark.parametrize("settings", MODES)
@pytest.mark.parametrize("nodes", ["points", "never"])
def test_points_in_meters(settings, nodes):
    seen = [*range(20), *range(26, 50)]
    detections, targets = scene(walk(0, seen, (100, 100), (4, 0)), walk(1, range(50), (300, 180)), scale=0.02)
    result = lp.track(detections, paper(tracklets=nodes, **settings))
    assert solved(result.ids, targets) and result.tracks.points is not None


@pytest.mark.parametrize("settings", MODES)
def test_targets_that_exclude_nothing_still_get_ids_of_their_own(settings):
    detections, targets = scene(walk(0, range(20), (100, 100)), walk(1, range(100, 120), (100, 100)))
    assert solved(lp.track(detections, paper(**settings)).ids, targets)


@pytest.mark.parametrize("kind", ["number", "vector"])
@pytest.mark.parametrize(
    "settings", [{"merge_labels": True}, {"tracklets": "always"}, {"tracklets": "always", **MODES[1]}]
)
def test_only_a_sporadic_cue_solves_a_swap(kind, settings):
    detections, targets = swapped_while_hidden(kind)
    assert solved(lp.track(detections, paper(**settings)).ids, targets)
    assert not solved(lp.track(detections, paper(use_cues=False, **settings)).ids, targets)
    assert not solved(lp.track(detections, paper(cue_weights=["cue:0"], **settings)).ids, targets)


def test_with_detections_as_nodes_a_cue_gives_the_old_id_back_from_where_it_is_read():
    detections, targets = swapped_while_hidden("number")
    ids, frames = lp.track(detections, paper()).ids, np.round(detections.times * RATE)
    known = (frames < 40) | np.isin(frames, (185, 186))
    assert solved(ids[known], targets[known])


def test_evidence_is_each_graphs_weight():
    detections, targets = swapped_while_hidden("number")
    result = lp.track(detections, paper(merge_labels=True, cue_weights=["cue:0.5"]))
    early, _, late, _ = np.flatnonzero(detections.cues["cue"].values == "7")
    assert result.explain(early, late).evidence == pytest.approx({"exclusion": 0, "motion": 0, "cue": 0.5})
    assert result.explain(0, 1).evidence == {"exclusion": -2, "motion": 0, "cue": 0}
    assert result.explain(*np.flatnonzero(targets == 0)[:2]).evidence["motion"] > 0.5


@pytest.mark.parametrize("settings", MODES)
def test_the_post_filter_drops_short_and_unconfident_tracks(settings):
    walks = walk(0, range(60), (100, 100)), walk(1, range(20, 26), (400, 100)), walk(2, range(60), (100, 350))
    detections, targets = scene(*walks, scores=lambda frame, target: 0.7 if target == 2 else 0.9)
    assert np.array_equal(lp.track(detections, paper(**settings)).ids > 0, targets == 0)


def test_a_weak_stray_does_not_lengthen_a_track():
    walks = walk(0, range(30), (100, 100)), walk(1, [37], (200, 130)), walk(2, range(60), (400, 400))
    detections, targets = scene(*walks, scores=lambda frame, target: 0.5 if target == 1 else 0.9)
    assert lp.track(detections, paper(stray_gap=0)).ids[targets == 1] > 0
    assert np.array_equal(lp.track(detections, paper()).ids > 0, targets != 1)


def test_scores_that_are_never_confident_are_warned_of(caplog):
    assert lp.track(apart(scores=lambda frame, target: 0.5)[0], paper()).ids.max() == -1
    assert "confident_score" in caplog.text


@pytest.mark.parametrize("settings", MODES)
def test_never_one_id_twice_in_a_frame_even_where_attraction_wins(settings):
    walks = walk(0, range(40), (100, 100)), walk(1, range(20, 22), (142, 100))
    detections, _ = scene(*walks, number=lambda frame, target: "7")
    ids = lp.track(detections, paper(cue_alpha=100, **settings)).ids
    assert len({*zip(detections.times[ids > 0], ids[ids > 0], strict=True)}) == (ids > 0).sum() == 40


@pytest.mark.parametrize("settings", MODES)
def test_classes_part_targets_on_one_spot_but_not_a_wavering_one(settings):
    together, targets = scene(*(walk(k, range(40), (100, 100)) for k in (0, 1)), classes=lambda frame, k: f"kind {k}")
    assert solved(lp.track(together, paper(**settings)).ids, targets)
    wavering, targets = apart(classes=lambda frame, target: "truck" if 15 <= frame < 25 else "car")
    assert solved(lp.track(wavering, paper(**settings)).ids, targets)


@pytest.mark.parametrize("settings", MODES)
def test_row_order_and_the_clocks_origin_change_nothing(settings):
    rng = np.random.default_rng(0)
    detections, _ = scene(*(walk(k, range(40), rng.uniform(200, 260, 2), rng.normal(0, 2, 2)) for k in range(5)))
    order = rng.permutation(len(detections))
    changed = detections[order]
    changed.times = changed.times + 1.7e9
    assert np.array_equal(lp.track(changed, paper(**settings)).ids, lp.track(detections, paper(**settings)).ids[order])


def test_a_users_loss():
    detections, targets = apart()
    assert solved(lp.track(detections, paper(), loss=quartic).ids, targets)
    for loss, cause in [
        ("squared", "function"),
        (lambda y, others: 0.0, "a value and a gradient"),
        (lambda y, others: (np.full(len(others), np.nan), others), "finite"),
        (lambda y, others: ((y - others)[:, 0], others), "symmetric"),
        (lambda y, others: (np.abs(y - others).sum(axis=1) ** 0.5, others), "convex"),
    ]:
        with pytest.raises(lp.InputError, match=cause):
            lp.track(detections, paper(), loss=loss)
    with pytest.raises(lp.InputError, match="nodewise"):
        lp.track(detections, paper(solver="joint"), loss=quartic)


def test_the_joint_solver_refuses_a_large_input_and_names_the_other():
    with pytest.raises(lp.InputError, match=r"6001.*solver=nodewise"):
        label(scene(walk(0, range(6001), (0, 0)))[0], paper(solver="joint"))


def test_tracklets_end_where_they_are_ambiguous_and_average_their_cues():
    frames = np.array([0.0, 0, 1, 1, 2, 2, 2, 3, 5])
    x = np.array([0.0, 50, 1, 51, 2, 52, 53, 3, 3])
    node_of = tracklets(frames, x[:, None], np.zeros(9, int), radius=5)
    assert node_of.tolist() == [0, 1, 0, 1, 0, 2, 3, 0, 4]
    vectors = np.array([[1, np.nan, 2, np.nan, np.nan, 8, np.nan, 6, np.nan]], np.float32).T
    np.testing.assert_allclose(averaged(vectors, node_of, 5).ravel(), [3, np.nan, 8, np.nan, np.nan])
    numbers = averaged(lp.Readings(["7", None, "1", None, "7", None, None, "7", "4"]), node_of, 5)
    assert numbers.values.tolist() == ["7", None, None, None, "4"] and numbers.confidences[0] == 0.75


@pytest.mark.parametrize("reading", [lambda frame, k: str(k), lambda frame, k: [k, np.sin(frame) / 10]])
def test_cue_edges_reach_far_and_grow_linearly(reading):
    counts = []
    for frames in (200, 2000):
        detections, _ = scene(*(walk(k, range(frames), (0, 200 * k), (0, 0)) for k in (0, 1)), cue=reading)
        attraction = Graphs(detections, paper(cue_window=0)).attraction
        assert np.abs(np.subtract(*attraction.nonzero())).max() > len(detections) / 2
        counts.append(attraction.nnz)
    assert counts[1] < 13 * counts[0]


def test_heat_weights_are_normalized_with_the_source_and_survive_having_no_neighbor():
    exponents = np.array([[0, np.log(2)], [2000, np.inf], [np.inf, np.inf]])
    edges, sources = heat_edges(np.arange(3), np.array([5, 6]), exponents, np.array([np.log(2), 3000, np.inf]), 8)
    assert np.column_stack(edges).tolist() == [[0, 5, 0.5], [0, 6, 0.25], [1, 5, 1]]
    assert sources.tolist() == [0.25, 0, 0]


@pytest.mark.parametrize(("x", "is_new"), [(15, True), (300, False)])
def test_online_the_source_starts_a_new_target_at_the_border_only(x, is_new):
    walks = walk(0, range(30, 50), (x + 50, 200), (0, 0)), walk(1, range(54, 74), (x, 200), (0, 0))
    detections, targets = scene(walk(2, range(74), (300, 400)), *walks)
    ids = lp.track(detections, paper(**MODES[1])).ids
    assert (ids[targets == 0][-1] != ids[targets == 1][-1]) == is_new


def test_online_an_entry_of_the_roster_starts_a_new_target():
    walks = walk(0, range(30, 50), (300, 200), (0, 0)), walk(1, range(54, 74), (350, 200), (0, 0))
    detections, targets = scene(walk(2, range(74), (300, 400)), *walks, number=lambda _, k: "9" if k == 1 else None)
    for roster, expected in (([], 2), (["9"], 3)):
        labeler = IncrementalLabeler(paper(roster=roster, tracklets="always"), in_image=True)
        for time in np.unique(detections.times):
            frame = detections[detections.times == time]
            labeler.step(time, frame.boxes, frame.scores, frame.cues)
        labels, _ = labeler.window()
        assert len(set(labels)) == expected and len(set(labels[targets[-len(labels) :] == 1])) == 1


def test_online_an_unknown_image_size_is_inferred_and_said(caplog):
    entrances = Entrances(lp.Config(), None)
    boxes = np.array([[100.0, 100, 130, 180], [500, 300, 530, 380]])
    assert entrances.distances(boxes, frame=1000).tolist() == [100, 0]
    assert entrances.fitted == {"image width": 530, "image height": 380} and "image_width" in caplog.text


@pytest.mark.parametrize(("observation_window", "is_revised"), [(50, True), (3, False)])
def test_online_a_late_cue_revises_labels_until_they_freeze(observation_window, is_revised):
    detections, _ = swapped_while_hidden("number")
    tracker = lp.OnlineTracker(paper(observation_window=observation_window, cue_alpha=5, stray_gap=0, lag=2))
    for time in np.unique(detections.times):
        frame = detections[detections.times == time]
        step = tracker.update(frame.boxes, time=time, cues=frame.cues if time < 2 else None)
        if time == 39 / RATE:
            old_ids = step.ids
    assert tracker.attach(185 / RATE, detections[detections.times == 185 / RATE].cues)
    tracker.update(time=200 / RATE)
    (read,) = [frame for frame in tracker.flush() if frame.time == 185 / RATE]
    assert np.array_equal(read.ids, old_ids) == is_revised


def test_online_sigma_and_the_frame_rate_are_estimated(caplog):
    detections, _ = apart(shade=lambda frame, target: [target + 0.01 * frame])
    tracker = lp.OnlineTracker(lp.Config(preset="paper", estimate_sigma=True))
    for time in np.unique(detections.times):
        frame = detections[detections.times == time]
        step = tracker.update(frame.boxes, time=time, cues=frame.cues)
    assert sorted(step.ids) == [1, 2] and "frame_rate" in caplog.text
    assert tracker.fitted["frame rate"] == pytest.approx(RATE)
    assert tracker.fitted["shade sigma"] == pytest.approx(np.sqrt(0.01 * 1), rel=0.01)
    assert tracker.fitted["motion sigma"] == pytest.approx(np.sqrt(np.hypot(2, 3) * 235), rel=0.1)


def test_online_state_is_bounded():
    labeler = IncrementalLabeler(paper(cue_memory=20, observation_window=10, window=0), in_image=True)
    sizes = []
    for frame in range(400):
        corner = 100.0 + 150 * (frame // 20 % 3)
        cues = {"number": lp.Readings([frame // 20]), "shade": np.array([[frame // 20]], np.float32)}
        labeler.step(frame / RATE, np.array([[corner, corner, corner + 30, corner + 80]]), np.ones(1), cues)
        edges = [labeler._graphs._motion, *labeler._graphs._appearance.values()]
        sizes.append([len(labeler._memory.rows), len(labeler._forgotten_tallies), sum(len(e.weights) for e in edges)])
    assert (np.max(sizes[200:], axis=0) <= np.max(sizes[:200], axis=0)).all()


def test_pets_is_tracked_and_color_helps(data):
    sequence = data / "paper/PETS09-S2L1"
    detections, truth = lp.read(sequence, lp.Config(preset="paper", color=True)), read_tracks(sequence / "gt/gt.txt")
    plain, colored = (
        score_tracks(truth, lp.track(detections, lp.Config(preset="paper", use_cues=use_cues)).tracks)
        for use_cues in (False, True)
    )
    assert plain["MOTA"] > 80 and plain["switches"] < 30
    assert colored["MOTA"] > plain["MOTA"] and colored["switches"] < plain["switches"] / 2


@pytest.mark.parametrize(
    ("settings", "ids"), [({}, 4), ({"roster": ("7", "9"), "roster_cues": ("cue",)}, 2), ({"max_identities": 2}, 2)]
)
def test_only_a_roster_or_a_cap_reaches_beyond_the_cue_memory(settings, ids):
    detections, _ = swapped_while_hidden("number", hidden=280)
    assert len(set(lp.track(detections, paper(mode="online", lag=2, **settings)).ids) - {-1}) == ids
