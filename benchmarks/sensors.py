"""Two 3D sensors, fused by time step, against feeding their messages to the tracker in turn.

The scene is the tests' own: seven simulated walkers, of whom a lidar and a depth camera each see five.
"""

import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import print_table

import lp_tracker as lp
from lp_tracker._data.results import Tracks

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from bag_scenes import record
from robot_scenes import START, Sensor, two_sensors, walkers

SECONDS, SEEDS, REACH = 30, 3, 0.6
CASES = {
    "10 Hz each, equal stamps": (Sensor(), Sensor()),
    "10 Hz each, 50 ms apart": (Sensor(), Sensor(phase=0.05)),
    "10 and 15 Hz": (Sensor(), Sensor(15, 0.013)),
    "10 and 30 Hz": (Sensor(), Sensor(30, 0.013)),
    "2 and 30 Hz": (Sensor(2), Sensor(30, 0.013)),
}


def read(messages: list) -> lp.Detections:
    with tempfile.TemporaryDirectory() as folder:
        return lp.read(record(Path(folder) / "bag", messages), lp.Config(fixed_frame="base_link"))


def in_turn(messages: list) -> lp.Detections:
    """Each message is a frame. Of two with one stamp, the second follows a millisecond later."""
    parts = [
        read([each for each in messages if each[0] == "/tf_static" or each[2].header.frame_id == frame])
        for frame in ("lidar", "camera_optical")
    ]
    times = np.r_[parts[0].times, parts[1].times + 0.001]
    return lp.Detections(times, boxes_3d=np.concatenate([part.boxes_3d for part in parts]))


def score(tracks: Tracks) -> tuple[int, float, float]:
    """The ids, the share of the walkers that have exactly one track, and the median error of the velocity."""
    single, errors = [], []
    for time in np.unique(tracks.times):
        frame, now = tracks[tracks.times == time], time - START
        near = np.linalg.norm(walkers(now)[:, None, :2] - frame.points, axis=2) < REACH
        single.append(near.sum(axis=1) == 1)
        targets, rows = np.nonzero(near)
        velocities = (walkers(now + 0.001) - walkers(now))[targets, :2] / 0.001
        errors += np.linalg.norm(frame.velocities[rows] - velocities, axis=1).tolist()
    return len(set(tracks.ids)), 100 * np.mean(single), np.median(errors)


def main() -> None:
    logging.getLogger("lp_tracker").setLevel(logging.ERROR)
    rows = []
    for name, sensors in CASES.items():
        scenes = [two_sensors(*sensors, SECONDS, seed=seed) for seed in range(SEEDS)]
        cells = [name]
        for way in (read, in_turn):
            scores = [score(lp.track(way(scene), lp.Config(mode="online")).tracks) for scene in scenes]
            cells.append("{:.1f} ids, {:.0f}%, {:.2f} m/s".format(*np.mean(scores, axis=0)))
        rows.append(cells)
    print_table(["lidar and camera", "time steps", "each message fed in turn"], rows)


if __name__ == "__main__":
    main()
