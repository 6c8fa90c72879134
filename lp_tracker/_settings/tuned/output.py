"""Smoothing, filling and coasting."""

DETECTED_SHARE = 0.5  # share of the detection in a filtered output row, which so trails less in a turn
SMOOTHED_DETECTED_SHARE = 0.03  # the same share in a smoothed row, which does not trail
SMOOTHED_AT_ONCE = 100  # frames that one run of the backward filter covers, which bounds its memory
FILL_DEVIATION = 0.3  # widths; a gap is filled where the box is more certain, and so likely to overlap the truth
COAST_HITS = 10  # frames of detections that a missed track needs to coast, since a younger one's velocity is unsure
HIDDEN_COAST = 0.6  # seconds for which a target behind another is still shown, since that explains the miss
COAST_LOSS = 0.5  # seconds of coasting lost for each later second in which the target stayed unseen
CAMERA_FRAMES = 5  # frames with nodes over which the camera's velocity is taken, to average its jitter out
