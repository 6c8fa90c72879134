"""Settings of the `paper` preset. Lengths are pixels and times are frames, as in the paper."""

from dataclasses import dataclass

from lp_tracker._settings.declare import setting


@dataclass(frozen=True, kw_only=True)
class PaperSettings:
    """The paper's preset"""

    solver: str = setting("nodewise", "The paper's solver.", choices=("nodewise", "joint"))
    max_sweeps: int = setting(30, "T_con: the node-wise solver stops after this many sweeps.", low=1, high=10_000)
    motion_window: int = setting(10, "T: frames that the spatio-temporal graph reaches.", low=1, high=1000)
    time_scale: float = setting(3.0, "γ: pixels that one frame counts for.", high=1e6)
    max_speed: float = setting(10.0, "v_max: pixels a frame, for boxes.", low=1e-6, high=1e6)
    lle_delta: float = setting(0.01, "δ: spreads a node's weight over equally good neighbours.", high=1e6)
    min_track_length: int = setting(10, "A track needs this many detections.", high=1_000_000)
    confident_score: float = setting(0.8, "The score that makes a detection confident.", low=-1e12, high=1e12)

    tracklets: str = setting(
        "points", "For which input reliable tracklets are the nodes.", choices=("points", "always", "never")
    )
    tracklet_radius: float = setting(7.5, "Pixels within which a tracklet grows; 15 cm for points.", high=1e6)
    tracklet_window: int = setting(100, "T when tracklets are the nodes.", low=1, high=1000)
    pixels_per_meter: float = setting(50.0, "Converts the lengths of this preset for points.", low=1e-6, high=1e6)
    max_ground_speed: float = setting(10.0, "v_max in metres a second, for points.", low=1e-6, high=1e6)

    observation_window: int = setting(50, "T_o: online, frames after which a label freezes.", high=10_000)
    cue_memory: int = setting(200, "T_c: online, frames that an appearance graph reaches.", high=10_000)
    motion_sigma: float = setting(20.0, "σ: online, the heat of space and time, in pixels.", low=1e-6, high=1e6)
    cue_sigma: float = setting(0.2, "σ: online, the heat of a vector cue. The paper has 0.05.", low=1e-6, high=1e6)
    estimate_sigma: bool = setting(False, "Online, estimate each σ from neighbouring and coexisting detections.")

    gate_slack: float = setting(15.0, "Pixels added to the gate, for jitter. The paper has 0.", high=1e6)
    height_weight: float = setting(0.5, "Weight of a box's height beside its centre. The paper has 0.", high=100)
    max_neighbors: int = setting(32, "Edges out of a node in each graph. The paper has no cap.", low=1, high=1024)
    strongest_first: bool = setting(True, "Visit a frame's nodes by falling score. The paper takes them as they come.")
    min_confident: int = setting(3, "A track needs this many confident detections. The paper has 1.", high=1_000_000)
    stray_gap: int = setting(
        3,
        "A gap of more frames parts a track into stretches; short, weak ones go. 0, the paper's, keeps all.",
        high=1000,
    )
    class_change: float = setting(0.05, "Factor on a motion edge between classes. The paper has no classes.", high=1)
    merge_labels: bool = setting(False, "Offline, also merge whole labels where that lowers the energy.")
    joint_start: str = setting(
        "annealed",
        "The joint solver starts from labels that have set gradually, or from the paper's `random` ones.",
        choices=("annealed", "random"),
    )
    color_feature: str = setting(
        "stripes",
        "The colour cue: Lab histograms of four `stripes`, or the paper's whole-box `histogram` or `jersey` number.",
        choices=("stripes", "histogram", "jersey"),
    )
    cue_alpha: float = setting(2.0, "α of a cue that `cue_weights` does not name. The paper has 0.5.", high=100)
    cue_quantile: float = setting(
        0.02,
        "Vectors are linked only if closer than all but this share of coexisting pairs. 1, the paper's, links any.",
        high=1,
    )
    cue_min_gap: int = setting(10, "Cues link detections over this many frames apart. The paper has 0.", high=10_000)
    cue_window: int = setting(
        100,
        "Offline reach of a vector cue, counting only frames in which it was read. 0, the paper's, is no limit.",
        high=1_000_000,
    )
