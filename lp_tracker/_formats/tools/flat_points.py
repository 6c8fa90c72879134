"""Points from microscopy, which may come from a stack of images."""

import numpy as np

from lp_tracker._base.errors import log
from lp_tracker._formats.tables import Table


def warn_of_depth(table: Table, depths: np.ndarray | None) -> None:
    if depths is not None and len(np.unique(depths[np.isfinite(depths)])) > 1:
        log.warning("%s: its points differ in z, which is left out; they are tracked by x and y alone", table.path)
