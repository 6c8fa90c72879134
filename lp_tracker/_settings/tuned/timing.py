"""Comparing times, and estimating the interval between frames."""

TIME_SLACK = 1e-5  # seconds; times this close are equal, whatever rounding an epoch brought
SAME_FRAME = 1e-4  # seconds by which a late cue's time may differ from its frame's, after a trip through a message

UNEVEN = 1.2  # frame intervals; a shorter gap is an uneven stamp, and missed nothing
NEXT_FRAME = 1.5  # frame intervals within which a node is of the last frame, with slack for uneven stamps
ONE_MISS = 2.2  # frame intervals that are always bridged, however low the rate
FRAME_SLACK = 0.45  # frame intervals; a node this near to a time is the one at that time

INTERVAL_GAIN = 0.2  # exponent on each new interval's ratio to the estimate, which so follows within some five frames
INTERVAL_RATIOS = (0.01, 1.5)  # the range of that ratio, so that one long silence hardly moves the estimate
MAX_EMPTY_FRAMES = 300  # frames listed in a row; nothing is coasted or filled through the rest of a longer silence
