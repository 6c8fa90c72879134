"""When a setting has no effect, and the warnings that say so. They are no errors: one file may serve several uses."""

import contextlib
import contextvars
import dataclasses
from collections.abc import Collection, Iterator
from typing import Any

from lp_tracker._base.errors import log
from lp_tracker._settings.config import Config, given_settings
from lp_tracker._settings.declare import per_cue_numbers
from lp_tracker._settings.paper import PaperSettings

_OF_THE_PAPER = [field.name for field in dataclasses.fields(PaperSettings) if field.name != "color_feature"]
_is_muted = contextvars.ContextVar("is_muted", default=False)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Use:
    """What an entry knows of how its settings are used. Each default rules nothing out, so no warning is a guess."""

    in_image: bool | None = None  # boxes of one camera, as against points, 3D boxes or a rig's ground
    cameras: int | None = None  # of the rig; 0 without one
    cues: Collection[str] | None = None  # those that have a reading
    has_vectors: bool = True
    has_classes: bool = True
    has_pins: bool = False
    has_slashes: bool = True  # in its readings
    has_frames: bool = True
    is_ros: bool = True  # a bag or the node
    is_live: bool = True  # frames come one by one, and may be late
    scales_by_size: bool = True  # a reader or a page needs the image's size
    gives_boxes: bool = True
    gives_gaps: bool = True


def live_use(config: Config, cameras: int, **known: Any) -> Use:
    """What is known of an online tracker before its first frame. Jersey numbers, the default, hold no slash."""
    has_slashes = "roster_cues" in given_settings(config)
    use = Use(in_image=False if cameras else None, cameras=cameras, has_slashes=has_slashes)
    return dataclasses.replace(use, **{"is_ros": False, "scales_by_size": False, **known})


def idle_settings(config: Config, use: Use) -> dict[str, str]:
    """Why each setting would have no effect, of those that would have none."""
    is_paper, is_online = config.preset == "paper", config.mode == "online"
    on_ground = use.in_image is False
    has_cues = config.use_cues and (use.cues is None or bool(use.cues))
    has_tracklets = {"always": True, "never": False}.get(config.tracklets, None if use.in_image is None else on_ground)
    rules: list[tuple[bool, str, Collection[str]]] = [
        (not is_paper, "without preset=paper", [*_OF_THE_PAPER, "threads"]),
        (is_paper, "with preset=paper", ["camera_motion"]),
        (not is_online, "offline; set mode=online", ["lag", "max_summaries", "observation_window", "cue_memory"]),
        (not is_online, "offline; set mode=online", ["motion_sigma", "cue_sigma", "estimate_sigma"]),
        (is_online, "online", ["threads", "lle_delta", "merge_labels", "joint_start", "cue_window"]),
        (is_paper and not is_online and not use.is_ros, "offline with preset=paper", ["window"]),
        (use.cameras == 0, "without a rig", ["target_height", "align_clocks"]),
        (use.cameras == 1, "with a single camera", ["align_clocks"]),
        (is_online, "online; an offline run on a recording gives each camera's time_offset", ["align_clocks"]),
        (not use.is_ros, "outside bags and the node", ["fixed_frame", "transform_timeout"]),
        (not config.fixed_frame, "without fixed_frame", ["transform_timeout"]),
        (not use.is_live, "on a whole recording that is no bag", ["late_tolerance"]),
        (on_ground, "on points, 3D boxes or a rig", ["camera_motion", "max_speed", "height_weight"]),
        (use.in_image is True, "on boxes in an image", ["pixels_per_meter", "max_ground_speed"]),
        (
            not use.scales_by_size and (on_ground or not is_paper or not is_online),
            "except on a folder of labels, and on boxes online with preset=paper",
            ["image_width", "image_height"],
        ),
        (not config.use_cues, "with use_cues=false", ["color", "color_feature", "cue_weights"]),
        (not config.use_cues, "with use_cues=false", ["categorical_cues", "vector_cues"]),
        (not use.has_frames, "without frames to compute the colour cue from", ["color", "color_feature"]),
        (not config.color, "without color", ["color_feature"]),
        (not has_cues, "without cues", ["cue_alpha", "cue_min_gap"]),
        (
            not (has_cues and use.has_vectors),
            "without a vector cue",
            ["rejoin_on_vectors", "cue_sigma", "cue_quantile", "cue_window"],
        ),
        (
            is_paper and not (config.roster or config.max_identities),
            "with preset=paper, unless there is a roster or max_identities",
            ["rejoin_on_vectors"],
        ),
        (not config.roster, "without a roster", ["roster_cues"]),
        (not use.has_classes, "without classes", ["class_change"]),
        (config.solver != "joint", "without solver=joint", ["joint_start"]),
        (config.solver == "joint" and not config.merge_labels, "with solver=joint", ["max_sweeps", "threads"]),
        (has_tracklets is True, "where tracklets are the nodes", ["motion_window", "cue_min_gap"]),
        (has_tracklets is False, "unless tracklets are the nodes", ["tracklet_radius", "tracklet_window"]),
        (not config.min_confident and not config.stray_gap, "with no min_confident or stray_gap", ["confident_score"]),
        (not use.gives_boxes, "without as_tracks", ["smooth"]),
        (not use.gives_gaps, "without as_tracks", ["fill_gaps"]),
        (use.cameras == 0 and on_ground, "on 3D sensors; see fixed_frame", ["world_frame"]),
    ]
    return {name: reason for holds, reason, names in reversed(rules) if holds for name in names}  # the first one's


def _unmet_needs(config: Config, use: Use) -> Iterator[str]:
    """Of the settings that name cues. A roster also serves pins, which need no cue."""
    cues = use.cues if config.use_cues else ()
    for name in per_cue_numbers("cue_weights", config.cue_weights) if config.use_cues else ():
        if cues is not None and name not in cues:
            yield f"cue_weights has no effect on the cue {name!r}, since there is no reading of it"
    if use.has_pins or not config.roster:
        return
    for name in config.roster_cues:
        if cues is not None and name not in cues:
            cause = "there is no reading of it" if config.use_cues else "use_cues is false"
            yield f"roster cannot be matched by the cue {name!r} of roster_cues, since {cause}"
    joined = [entry for entry in config.roster if "/" in entry]
    if joined and len(config.roster_cues) == 1 and not use.has_slashes:
        remedy = "name a cue for each of its parts, as in roster_cues=team,number"
        yield f"roster entry {joined[0]!r} is taken for a single reading of {config.roster_cues[0]!r}; {remedy}"


class EffectWarnings:
    """Says each thing once, however often an entry asks as it learns more.

    Args:
        given: The names of the settings that are not at their defaults, for an entry with defaults of its own.
        told: A use whose warnings the user has had already.
    """

    def __init__(self, config: Config, *, given: Collection[str] | None = None, told: Use | None = None) -> None:
        self._config, self._is_muted = config, _is_muted.get()
        self._untold = list(given_settings(config) if given is None else given)
        self._said: set[str] = set()
        if told:
            self._news(told)

    def warn(self, use: Use) -> None:
        for message in () if self._is_muted else self._news(use):
            log.warning("%s", message)

    def _news(self, use: Use) -> list[str]:
        idle, by_reason = idle_settings(self._config, use), dict[str, list[str]]()
        for name in filter(idle.get, self._untold):
            by_reason.setdefault(idle[name], []).append(name)
        self._untold = [name for name in self._untold if name not in idle]
        needs = [message for message in _unmet_needs(self._config, use) if message not in self._said]
        self._said.update(needs)
        return [
            f"{', '.join(names)} {'has' if len(names) == 1 else 'have'} no effect {reason}"
            for reason, names in by_reason.items()
        ] + needs


@contextlib.contextmanager
def effects_unchecked() -> Iterator[None]:
    """For an entry that knows the use better than the tracker that it calls, and warns by itself."""
    token = _is_muted.set(True)
    try:
        yield
    finally:
        _is_muted.reset(token)
