"""The tuned numbers that differ between online and offline, or between an image and a rig's ground."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """The defaults are those of one camera, online."""

    least_confidence: float = -2.25  # logit; weaker detections are nearly all false, and are ignored

    noise_memory: float = 2.5  # seconds over which the fitted noise forgets, so that it follows the action
    position_noise: float = 1.2  # measurement deviation per unit of jitter; errors that last do not show in it
    size_noise: float = 1.4  # the same for the axes without a velocity
    manoeuvre_noise: float = 0.6  # process variance per squared manoeuvre, of positions
    resize_noise: float = 2.0  # the same for the other axes
    outlier_share: float = 0.5  # share of a large innovation that is blamed on the detection, and not on the state

    link_prior: float = 0.9  # nats for every link: a detection is more often a known target than a new one
    youth_cost: float = 2.15  # nats, over a track's hits: a young track may be clutter
    tentative_gap: float = 0.2  # seconds for which a tentative track waits, for the same reason
    candidate_margin: float = 6.0  # nats; a candidate further behind the chosen link seldom wins a move
    move_margin: float = 2.0  # nats that a move must gain, since it revises published ids

    sharpness: float = 2.7  # exponent: a value read n times is (1 + n)^sharpness as likely; readings repeat errors
    cue_memory: float = 0.94  # share of a summary that outlasts one more reading, so that a wrong link fades

    confirm_score: float = 0.36  # logit-seconds of track score that confirm a track offline; clutter has less
    publish_score: float = 2.35  # logits of track score that confirm one online
    min_hits: float = 2  # detections that confirm one online, since one alone may be clutter

    smoothing_noise: float = 4.0  # times the process noise, so that smoothing keeps real turns
    coast: float = 0.18  # seconds for which an unseen target is still shown; later, it has usually gone


class Tunings(NamedTuple):
    online: Tuning
    offline: Tuning


# Offline nothing is published yet, and later moves mend a wrong link, so moves come cheap and cues count in full.
_OFFLINE = {"candidate_margin": 8.0, "move_margin": 0.1, "sharpness": 5.0, "cue_memory": 0.999}

KEEP_ALL = -100.0  # logit; as the least confidence, it ignores no detection

# The offline link prior is lower, since the measured birth rate adds to it.
ONE_CAMERA = Tunings(Tuning(), Tuning(link_prior=0.0, **_OFFLINE))

_GROUND = Tuning(
    least_confidence=KEEP_ALL,  # the rig has chosen the nodes
    noise_memory=4.0,  # the ground does not pan or zoom
    position_noise=0.7,  # nodes bring their own variances, so less is left to allow for
    size_noise=0.6,
    manoeuvre_noise=0.4,  # the fit also sees the jumps of wrongly grouped nodes
    resize_noise=0.02,  # a target's height does not change
    link_prior=2.5,  # it also stands in for what the agreement of widths gives a box's links
    youth_cost=1.0,  # what several cameras agree on is seldom clutter
    move_margin=1.0,
    confirm_score=0.3,
    publish_score=2.0,
    min_hits=1,  # several cameras can prove a target in one time step
)
GROUND = Tunings(_GROUND, _GROUND._replace(link_prior=4.0, **_OFFLINE))
