"""Modules with the columns and demands of sn-gamestate's. Those with a model add noise to the truth instead."""

# ruff: noqa: RUF012  TrackLab wants its columns in lists
import numpy as np
import pandas as pd
from tracklab.pipeline import DetectionLevelModule, ImageLevelModule, VideoLevelModule

METRES_A_PIXEL = 0.05


def on_pitch(box):
    left, top, width, height = (np.asarray(box) - [960, 540, 0, 0]) * METRES_A_PIXEL
    places = {"left": left, "middle": left + width / 2, "right": left + width}
    return {f"x_bottom_{name}": x for name, x in places.items()} | {f"y_bottom_{name}": top + height for name in places}


class Model:
    """A detection's index is its row in the truth."""

    def __init__(self, batch_size, device, tracking_dataset):
        super().__init__(batch_size)
        self.truth = tracking_dataset.sets["valid"].detections_gt.reset_index(drop=True)
        self.random = np.random.default_rng(0)

    def preprocess(self, image, **rows):
        return 0


class Detector(Model, ImageLevelModule):
    level, input_columns = "image", []
    output_columns = ["image_id", "video_id", "category_id", "bbox_ltwh", "bbox_conf"]

    def process(self, batch, detections, metadatas):
        truth = self.truth[self.truth["image_id"].isin(metadatas.index)]
        seen = truth[self.random.random(len(truth)) > 0.1]
        boxes = [self.random.normal(box, 0.7).astype(np.float32) for box in seen["bbox_ltwh"]]
        return seen[["image_id", "video_id"]].assign(category_id=1, bbox_ltwh=boxes, bbox_conf=0.9)


class Reid(Model, DetectionLevelModule):
    """The embedding shows only the kit, and the role's confidence is a logit."""

    level, input_columns = "detection", ["bbox_ltwh"]
    output_columns = ["embeddings", "visibility_scores", "role_detection", "role_confidence"]

    def process(self, batch, detections, metadatas):
        truth = self.truth.loc[detections.index]
        kits = np.eye(16)[truth["team"].map({"left": 0, "right": 1}).fillna(2).astype(int)]
        return truth[[]].assign(
            embeddings=list(self.random.normal(kits[:, None], 0.05).astype(np.float32)),
            visibility_scores=list(np.ones((len(truth), 1), bool)),
            role_detection=truth["role"],
            role_confidence=self.random.normal(4, 2, len(truth)),
        )


class NumberReader(Model, DetectionLevelModule):
    level, input_columns = "detection", ["bbox_ltwh"]
    output_columns = ["jersey_number_detection", "jersey_number_confidence"]

    def process(self, batch, detections, metadatas):
        numbers = self.truth.loc[detections.index, "jersey_number"]
        read = numbers.notna() & (self.random.random(len(numbers)) < 0.3)
        readings = {"jersey_number_detection": numbers.where(read, None), "jersey_number_confidence": 0.9 * read}
        return pd.DataFrame(readings)


class Pitch(Model, ImageLevelModule):
    level, input_columns, output_columns = "image", [], {"image": ["keypoints"]}

    def process(self, batch, detections, metadatas):
        return pd.DataFrame(), metadatas[[]].assign(keypoints=[{1: {"x": np.float64(960)}}] * len(metadatas))


class Calibration(Model, ImageLevelModule):
    level, output_columns = "image", ["bbox_pitch"]
    input_columns = {"image": ["keypoints"], "detection": ["bbox_ltwh"]}

    def process(self, batch, detections, metadatas):
        assert all(points == {1: {"x": 960}} for points in metadatas["keypoints"])
        return detections[[]].assign(bbox_pitch=detections.bbox.ltwh().map(on_pitch))


class Teams(VideoLevelModule):
    """It stacks the embeddings of every row of a track, so one NaN ends the run."""

    input_columns, output_columns = ["track_id", "embeddings", "role"], ["team_cluster"]

    def __init__(self, device, tracking_dataset):
        pass

    def process(self, detections, metadatas):
        tracks = detections[detections["role"] == "player"].groupby("track_id")["embeddings"]
        kits = {track: float(np.stack(looks).mean(axis=0).argmax()) for track, looks in tracks}
        return detections.assign(team_cluster=detections["track_id"].map(kits))


class Sides(VideoLevelModule):
    input_columns, output_columns = ["team_cluster", "bbox_pitch"], ["team"]

    def __init__(self, device, tracking_dataset):
        pass

    def process(self, detections, metadatas):
        places = detections["bbox_pitch"].map(lambda place: place["x_bottom_middle"])
        left, right = places.groupby(detections["team_cluster"]).mean().sort_values().index
        return detections.assign(team=detections["team_cluster"].map({left: "left", right: "right"}))
