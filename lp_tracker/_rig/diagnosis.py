"""What the user is told about each camera: figures to read, and a warning for one that plainly disagrees."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records
from lp_tracker._base.errors import log
from lp_tracker._data.cameras import Rig
from lp_tracker._rig.model import Model, in_view
from lp_tracker._settings.tuned.rig import (
    MAX_NOISE_RATIO,
    MAX_RESIDUAL,
    MAX_SHIFT,
    MIN_AGREEMENT,
    MIN_JUDGED,
    MIN_ODD_NOISE,
    MIN_USABLE_SHARE,
    WEAK_BELOW,
)


class Verdict(NamedTuple):
    """About one camera. Shares are NaN while there is too little to judge by."""

    usable: float  # share of its confident boxes that can be targets
    agreement: float  # share of those in another camera's view that another camera confirms
    shift: float  # heights: the median correction of its positions
    noise: float  # heights, across the line of sight


NO_VERDICT = Verdict(np.nan, np.nan, np.nan, np.nan)


def judge(model: Model, sightings: Records, groups: IntArray, running: BoolArray) -> list[Verdict]:
    """`groups` is −1 for sightings that are not usable."""
    confirmed = np.bincount(groups + 1)[groups + 1] > 1
    others = in_view(model, sightings["position"]) & running[sightings["step"]]
    others[np.arange(len(sightings)), sightings["camera"]] = False
    shifts = np.hypot(*(sightings["lifted"] - sightings["position"])[:, :2].T)
    verdicts = []
    for camera in range(len(model.views)):
        own = (sightings["camera"] == camera) & (sightings["confidence"] >= WEAK_BELOW)
        usable = own & (groups >= 0)
        shift = float(np.median(shifts[usable])) if usable.any() else 0.0
        agreement = _share(confirmed[usable & others.any(axis=1)])
        verdicts.append(Verdict(_share(usable[own]), agreement, shift, float(model.noise[camera, 0, 0])))
    return verdicts


def complaints(verdicts: list[Verdict], unit: float) -> dict[int, str]:
    """What seems wrong, by camera. One wrong camera lowers its neighbours' agreement too."""
    usual_noise = float(np.median([verdict.noise for verdict in verdicts]))
    judged = [verdict.agreement for verdict in verdicts if verdict.agreement >= 0]
    messages = {}
    for camera, verdict in enumerate(verdicts):
        if verdict.usable < MIN_USABLE_SHARE:
            fault = f"is of no use: only {verdict.usable:.0%} of its boxes can be targets on the ground in the area"
        elif verdict.agreement < MIN_AGREEMENT and (len(judged) <= 2 or verdict.agreement == min(judged)):
            fault = f"disagrees with the others: they confirm {verdict.agreement:.0%} of its boxes in their view"
        elif verdict.shift > MAX_SHIFT:
            fault = f"disagrees with the others: its positions had to be moved by {verdict.shift * unit:.1f} m"
        elif verdict.noise > max(MAX_NOISE_RATIO * usual_noise, MIN_ODD_NOISE):
            fault = f"disagrees with the others: its positions scatter by {verdict.noise * unit:.1f} m around theirs"
        else:
            continue
        messages[camera] = fault
    return messages


def report_residuals(rig: Rig, unit: float) -> None:
    """Say how well each camera's point pairs fit."""
    for name, camera in rig.cameras.items():
        residuals = camera.residuals
        if len(residuals) == 4:
            log.info("camera %r: residual 0 m, as with any four point pairs; a fifth would check them", name)
        elif len(residuals):
            say = log.warning if residuals.max() > MAX_RESIDUAL * unit else log.info
            figures = name, len(residuals), _root_mean_square(residuals), residuals.argmax() + 1, residuals.max()
            say("camera %r: %d point pairs have a residual of %.2f m; pair %d is the worst, with %.2f m", *figures)


def figures(rig: Rig, model: Model, verdicts: list[Verdict], unit: float) -> dict[str, float]:
    """The entries of `fitted`."""
    fitted: dict[str, float] = {}
    for (name, camera), view, verdict in zip(rig.cameras.items(), model.views, verdicts, strict=False):
        each = {
            "point residual (m)": _root_mean_square(camera.residuals),
            "target height (m)": view["stature"] * unit,
            "noise (m)": verdict.noise * unit,
            "bias (m)": verdict.shift * unit,
            "agreement": verdict.agreement,
        }
        fitted |= {f"{name} {figure}": float(value) for figure, value in each.items() if np.isfinite(value)}
    return fitted


def _root_mean_square(values: FloatArray) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else np.nan


def _share(flags: BoolArray) -> float:
    return float(flags.mean()) if len(flags) >= MIN_JUDGED else np.nan
