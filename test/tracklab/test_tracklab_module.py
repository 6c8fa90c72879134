"""The module inside TrackLab's own engine, chosen through Hydra. lp_tracker must be installed, for its entry point."""

import json
import re

import cv2
import numpy as np
import pytest
from plugin_problems import (
    RATE,
    UserProblems,
    assert_one_id_each,
    assert_told_by_color,
    film,
    hidden_for_ten_seconds,
    ids_of,
    swapped_out_of_sight,
    walkers,
)

import lp_tracker as lp
from lp_tracker._cli.main import main

pytest.importorskip("tracklab.pipeline", reason="needs TrackLab; .ci/tracklab makes its environment")

import hydra
import pandas as pd
from tracklab.datastruct import TrackerState, TrackingDataset, TrackingSet
from tracklab.pipeline import Pipeline, VideoLevelModule

from lp_tracker.plugins._tracklab_archive import Video, write_videos


def dataset_of(detections, frame_count, rate=RATE, paths=None):
    """One video, in the tables that TrackLab's MOT reader makes. An image's id is its frame, from 0."""
    videos = pd.DataFrame({"name": "video", **({"frame_rate": rate} if rate else {})}, index=[1])
    paths = paths or [f"val/{frame}.jpg" for frame in range(frame_count)]
    images = pd.DataFrame({"video_id": 1, "frame": range(frame_count), "file_path": paths})
    chosen = TrackingSet(videos, images, pd.DataFrame(columns=["image_id", "bbox_ltwh"]))
    chosen.detections_gt = chosen.detections_public = detections.assign(video_id=1)
    other = TrackingSet(videos.assign(frame_rate=1), images.assign(file_path="train/0.jpg"), None)  # the same video id
    return TrackingDataset(".", {"train": other, "test": None, "val": chosen})


def run_engine(dataset, *overrides, load_file=None, later=()):
    """What the `tracklab` command does, without its detectors, drawing and evaluation."""
    with hydra.initialize_config_module("tracklab.configs", version_base=None):
        config = hydra.compose("config", ["modules/track=lp_tracker", "~engine.callbacks.vis", *overrides])
    pipeline = Pipeline([hydra.utils.instantiate(config.modules.track, device="cpu", tracking_dataset=dataset), *later])
    state = TrackerState(dataset.sets["val"], load_file, load_from_public_dets=not load_file, pipeline=pipeline)
    hydra.utils.instantiate(config.engine, modules=pipeline, tracker_state=state).track_dataset()
    return state


def table_of(camera_frames):
    boxes = np.vstack([camera_frame.boxes for camera_frame in camera_frames])
    table = pd.DataFrame(
        {
            "image_id": [camera_frame.frame for camera_frame in camera_frames for _ in camera_frame.who],
            "bbox_ltwh": list(np.hstack([boxes[:, :2], boxes[:, 2:] - boxes[:, :2]])),
            "category_id": np.concatenate([camera_frame.classes for camera_frame in camera_frames]),
            "jersey_number": [number for camera_frame in camera_frames for number in camera_frame.numbers],
            "who": [name for camera_frame in camera_frames for name in camera_frame.who],
        }
    ).set_axis(1000 + 3 * np.arange(len(boxes)))
    return (
        table
        if camera_frames[0].scores is None
        else table.assign(bbox_conf=np.concatenate([s.scores for s in camera_frames]))
    )


def ids_through_engine(camera_frames, table, *overrides, **dataset):
    tracked = run_engine(dataset_of(table, camera_frames[-1].frame + 1, **dataset), *overrides).detections_pred
    return np.split(
        tracked["track_id"].fillna(-1).to_numpy(int),
        np.cumsum([len(camera_frame.who) for camera_frame in camera_frames])[:-1],
    )


class TestUserProblems(UserProblems):
    @pytest.fixture
    def track(self):
        return lambda camera_frames, **settings: ids_through_engine(
            camera_frames,
            table_of(camera_frames),
            *(f"+modules.track.config.{name}={value}" for name, value in settings.items()),
        )


def test_every_row_and_column_comes_back():
    table = table_of(
        film(range(1, 30), lambda frame: walkers(frame) | {"faint": (frame * 313 % 900, 600, None, 0, 0.01)})
    )
    table = table.sample(frac=1, random_state=0)
    tracked = run_engine(dataset_of(table, 30)).detections_pred
    pd.testing.assert_frame_equal(tracked[table.columns], table)
    faint = tracked["who"] == "faint"
    assert tracked.loc[faint, ["track_id", "track_bbox_ltwh", "track_bbox_conf"]].isna().all(axis=None)
    assert np.allclose(np.stack(tracked["track_bbox_ltwh"][~faint]), np.stack(table["bbox_ltwh"][~faint]), atol=5)
    assert tracked[~faint].groupby("who")["track_id"].nunique().tolist() == [1, 1, 1]


def test_as_tracks_boxes_are_smoothed_and_gaps_get_rows():
    table = table_of(film(range(1, 40), lambda frame: {} if frame in (20, 21) else walkers(frame)))
    tracked = run_engine(dataset_of(table, 40), "modules.track.as_tracks=true").detections_pred
    assert np.array_equal(np.stack(tracked["bbox_ltwh"]), np.stack(tracked["track_bbox_ltwh"]))
    added = tracked.drop(table.index)
    assert tracked.index.is_unique and (added.index < 0).all()
    assert added["image_id"].tolist() == [20] * 3 + [21] * 3 and added["track_id"].tolist() == [1, 2, 3] * 2
    assert (added["video_id"] == 1).all() and (added["category_id"] == 0).all() and added["who"].isna().all()
    assert np.allclose(np.stack(added["bbox_ltwh"])[:, [0, 2, 3]], [141, 40, 100], atol=3)


def looks(table, parts=()):
    random = np.random.default_rng(0)
    means = {name: random.normal(size=(*parts, 16)) for name in table["who"].unique()}
    return [random.normal(means[name], 0.1) for name in table["who"]]


def readers_columns(table):
    read = table["jersey_number"].notna()
    return {
        "jersey_number_detection": table["jersey_number"],
        "jersey_number_confidence": 0.9 * read,
        "jersey_number": "1",  # pooled by an earlier module, and of no use
    }


def part_embeddings(table):
    unseen = np.arange(len(table)) % 3 > 0  # such rows hold numbers that mean nothing
    return {
        "embeddings": [
            np.ones_like(look) if hide else look for look, hide in zip(looks(table, (6,)), unseen, strict=True)
        ],
        "visibility_scores": list(np.repeat(~unseen[:, None], 6, axis=1)),
    }


@pytest.mark.parametrize(
    "columns",
    [
        lambda table: {"jersey_number": table["jersey_number"].astype(float).astype("Int64")},
        readers_columns,
        lambda table: {"team": table["jersey_number"]},
        lambda table: {"team_cluster": table["jersey_number"].astype(float)},
        lambda table: {"embeddings": [look if row % 2 else np.nan for row, look in enumerate(looks(table))]},
        part_embeddings,
    ],
)
def test_each_cue_column_joins_a_target_across_ten_seconds(columns):
    camera_frames = hidden_for_ten_seconds()
    table = table_of(camera_frames)
    table = table.drop(columns="jersey_number").assign(**columns(table))
    assert_one_id_each(["hidden", *range(4)], camera_frames, ids_through_engine(camera_frames, table))
    assert len(ids_of("hidden", camera_frames, ids_through_engine(camera_frames, table, "modules.track.cues=[]"))) == 2


def test_color_comes_from_the_images(tmp_path):
    camera_frames, images = swapped_out_of_sight()
    paths = [str(tmp_path / f"{frame}.bmp") for frame in range(len(camera_frames) + 1)]
    for path, image in zip(paths[1:], images, strict=True):
        cv2.imwrite(path, image)
    table = table_of(camera_frames).sample(frac=1, random_state=0)
    tracked = run_engine(dataset_of(table, len(paths), paths=paths), "+modules.track.config.color=true").detections_pred
    ids = tracked.sort_index()["track_id"].fillna(-1).to_numpy(int)
    assert_told_by_color(
        camera_frames, np.split(ids, np.cumsum([len(camera_frame.who) for camera_frame in camera_frames])[:-1])
    )


def test_the_frame_rate_comes_from_the_dataset_the_video_or_the_settings(tmp_path, caplog):
    camera_frames = film([*range(1, 30), *range(60, 90)], lambda frame: {0: (100, 100)})  # 30 frames are missing
    table, video = table_of(camera_frames), tmp_path / "clip.avi"
    writer = cv2.VideoWriter(str(video), cv2.VideoWriter.fourcc(*"MJPG"), 5, (16, 16))
    writer.write(np.zeros((16, 16, 3), np.uint8))
    writer.release()

    def id_count(*overrides, **dataset):
        overrides = ("+modules.track.config.max_gap=3.0", *overrides)  # or a target at rest is waited for
        return len(ids_of(0, camera_frames, ids_through_engine(camera_frames, table, *overrides, **dataset)))

    assert id_count(rate=50) == 1
    assert id_count(rate=5) == 2  # now the gap is 6 s
    assert id_count(rate=None, paths=[f"vid://{video}:{frame}" for frame in range(90)]) == 2
    assert id_count("+modules.track.config.frame_rate=5", rate=50) == 2
    assert "assuming" not in caplog.text
    assert id_count(rate=None) == 1
    assert "assuming 30" in caplog.text


@pytest.mark.parametrize(("as_tracks", "flags"), [(True, []), (False, ["--set=fill_gaps=no", "--set=smooth=no"])])
def test_a_real_sequence_scores_as_the_command_line_does(data, tmp_path, capsys, as_tracks, flags):
    sequence = data / "mot17" / "MOT17-09"
    given = lp.read(sequence)
    boxes = np.hstack([given.boxes[:, :2], given.boxes[:, 2:] - given.boxes[:, :2]])
    table = pd.DataFrame({"image_id": given.frames - 1, "bbox_ltwh": list(boxes), "bbox_conf": given.scores})
    dataset = dataset_of(table, given.last_frame, given.frame_rate)
    state = run_engine(dataset, f"modules.track.as_tracks={as_tracks}")
    dataset.save_for_eval(state.detections_pred, state.image_metadatas, state.video_metadatas, tmp_path / "host")
    assert main(["track", str(sequence), "-o", str(tmp_path), *flags]) == 0

    def idf1(tracks):
        capsys.readouterr()
        assert main(["eval", str(sequence), str(tracks), "--json"]) == 0
        return json.loads(capsys.readouterr().out)["IDF1"]

    assert abs(idf1(tmp_path / "host" / "video.txt") - idf1(tmp_path)) <= 2


def test_a_batch_size_is_accepted():
    tracked = run_engine(dataset_of(table_of(film(range(1, 20), walkers)), 20), "+modules.track.batch_size=64")
    assert tracked.detections_pred["track_id"].nunique() == 3


@pytest.mark.parametrize(("column", "beside"), [("team", "team_cluster"), ("team", None), ("jersey_number", None)])
def test_a_saved_states_pooled_column_does_not_repeat_its_trackers_mistake(tmp_path, caplog, column, beside):
    camera_frames = film(range(1, 200), walkers)
    table = table_of(camera_frames).drop(columns="jersey_number").assign(video_id=1)
    earlier_ids = np.where((table["image_id"] > 100) & (table["who"] < 2), 1 - table["who"], table["who"])  # a swap
    table = table.assign(track_id=earlier_ids, **{name: earlier_ids for name in (column, beside) if name})
    dataset = dataset_of(table, 200)
    write_videos(tmp_path / "earlier.pklz", [Video("1", table, dataset.sets["val"].image_metadatas)])
    tracked = run_engine(dataset, f"modules.track.cues=[{column}]", load_file=tmp_path / "earlier.pklz").detections_pred
    assert len(tracked[["who", "track_id"]].drop_duplicates()) == 3
    assert f"{column} was pooled over an earlier tracker's ids" in caplog.text


class Later(VideoLevelModule):
    def __init__(self, needs, fills):
        self.input_columns, self.output_columns = [needs], [fills]

    def process(self, detections, metadatas):
        return detections


@pytest.mark.parametrize(
    ("needs", "fills", "missed"),
    [("bbox_ltwh", "jersey_number_detection", ["jersey_number"]), ("track_id", "team", [])],
)
def test_a_default_cue_whose_module_could_come_first_is_warned_of(caplog, needs, fills, missed):
    table = table_of(film(range(1, 20), walkers)).drop(columns="jersey_number")
    run_engine(dataset_of(table, 20), later=[Later(needs, fills)])
    assert re.findall(r"without the cue '(\w+)'", caplog.text) == missed
