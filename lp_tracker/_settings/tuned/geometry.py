"""Boxes, points and 3D boxes."""

from typing import NamedTuple


class Axis(NamedTuple):
    """What is assumed of one axis until the input says otherwise. The values are those of a walking person."""

    name: str
    jitter: float  # units; mean absolute second difference from frame to frame
    manoeuvre: float  # units; the same across the probe span
    speed: float = 0.0  # units a second


X_AXIS = Axis("x", 0.02, 0.12, 0.67)  # in a picture, and in any direction on the ground
IMAGE_Y_AXIS = Axis("y", 0.02, 0.05, 0.25)  # perspective shortens motion in depth
WIDTH_AXIS = Axis("width", 0.05, 0.12)  # of its logarithm; limbs swing
HEIGHT_AXIS = Axis("height", 0.03, 0.06)  # of its logarithm

ROOM_WEIGHT = 0.7  # nats per log of the picture's area in squared units: a small target is seldom mistaken
USUAL_ROOM = 150.0  # squared units; a picture with a shorter squared diagonal gains nothing
MAX_ROOM = 1e4  # times that, so that one stray coordinate cannot link everything
BORDER = 0.25  # widths from the side of the picture, within which targets are often new
BORDER_COST = 1.0  # nats for a link there
BORDER_MISS_COST = 1.0  # nats a second of a gap there: who walks in is seldom who walked out
BORDER_AGE = 0.5  # seconds for which no box has gone further, before a side counts as the picture's
LEAST_EXTENT = 2.0  # widths of a box; a narrower extent is that one target's, and shows no side of the picture
CUT_VARIANCE = 9.0  # times the measurement variance, of a box that the picture cuts
HIDDEN_SHARE = 0.5  # share of a box that another must cover to explain a miss

POINT_UNIT = 1.7  # metres; a point has no size, so it is taken to move as a person does
METRIC_RANGE = 2.5  # times that unit, by which steps may be longer or the spacing shorter while it still serves
CLEAR_STEP = 0.15  # share of the spacing of points; a nearest point that is further away may be another target
POINT_LINK_PRIOR = 2.2  # nats; stands in for what the agreement of two sizes gives a box's links
POINT_REST_REACH = 0.2  # units within which a point stands still; a depth camera jitters by half of that
POINT_REST_SPAN = 0.5  # seconds after which it is at rest: a robot that turns has a target in view for about one
POINT_FILL_SLACK = 3.0  # times the deviation at which a box's gap is filled: a point has no width to stay within

LEVEL_AXIS = Axis("z", 0.05, 0.12)  # metres, of a 3D box's centre
SIDE_AXIS = Axis("side", 0.05, 0.06)  # of its logarithm; a body keeps its size
YAW_AXIS = Axis("yaw", 0.05, 0.2)  # radians
COUNT_AXIS = Axis("", 0.0, 0.0)  # a count, which its Geometry keeps, and which has no noise to fit
LEVEL_TOLERANCE = 0.2  # units by which a centre rises unremarked, as when legs are hidden or a vehicle pitches
SIDE_TOLERANCE = 0.3  # the same of the log of the longest side, which a sensor may see in part
FACING_VOTES = 10.0  # detections by which a box's front can lead its back, so that a real about-turn is followed
