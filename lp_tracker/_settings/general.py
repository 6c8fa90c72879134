"""Settings of every preset, and of `auto`."""

from dataclasses import dataclass

from lp_tracker._settings.declare import setting


@dataclass(frozen=True, kw_only=True)
class GeneralSettings:
    """General"""

    preset: str = setting(
        "auto", "`auto` fits its weights to the input; `paper` uses the paper's.", choices=("auto", "paper")
    )
    mode: str = setting(
        "offline",
        "`offline` sees the whole input; `online` sees nothing later than a frame plus the lag.",
        choices=("offline", "online"),
    )
    lag: float = setting(0.0, "Seconds after which the online tracker hands a frame back as settled.", high=60)
    frame_rate: float = setting(0.0, "Frames a second; 0 takes it from the input.", high=10_000)
    image_width: int = setting(0, "Pixels; 0 takes it from the input.", high=1_000_000)
    image_height: int = setting(0, "Pixels; 0 takes it from the input.", high=1_000_000)
    threads: int = setting(1, "Threads of the paper's node-wise solver; the result is the same.", low=1, high=256)
    fill_gaps: bool = setting(True, "Write a target's box in short gaps between its detections.")
    smooth: bool = setting(True, "Write filtered boxes rather than the detected ones.")
    max_gap: float = setting(
        3.0,
        "Seconds across which motion alone may link detections. Until it is set, targets at rest get longer.",
        low=0.01,
        high=60,
    )
    camera_motion: bool = setting(True, "Estimate the camera's motion from the boxes, and take it out.")
    window: float = setting(2.0, "Seconds during which online links may change and cues may arrive.", high=60)
    late_tolerance: float = setting(
        1.0, "A frame up to this many seconds late is dropped; an earlier one is a jump in time.", high=3600
    )
    fixed_frame: str = setting(
        "", "In bags and the node, the frame in which 3D detections are tracked; empty keeps their own."
    )
    transform_timeout: float = setting(
        1.0, "Seconds for which 3D detections wait for their transform to `fixed_frame`.", high=60
    )


@dataclass(frozen=True, kw_only=True)
class IdentitySettings:
    """Cues and identities"""

    use_cues: bool = setting(True, "Use the cues that come with the detections.")
    color: bool = setting(False, "Compute the colour cue from the frames.")
    cue_weights: tuple[str, ...] = setting(
        (), "Entries such as `number:0.5`. With `auto` they scale what is learned; with `paper` they are the α."
    )
    rejoin_on_vectors: bool = setting(True, "Let vector cues, like categorical ones, join tracks across any gap.")
    roster: tuple[str, ...] = setting(
        (), "The known identities, each as its readings of `roster_cues` joined by `/`, such as `red/7`."
    )
    roster_cues: tuple[str, ...] = setting(("number",), "The categorical cues that the roster's entries spell.")
    max_identities: int = setting(0, "At most this many ids are ever given; 0 sets no cap.", high=1_000_000)
    max_summaries: int = setting(500, "Absent identities that the online tracker remembers.", high=100_000)
