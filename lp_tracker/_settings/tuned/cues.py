"""Cue summaries, their evidence, and what is learned about each cue."""

PAST_SPAN = 1.0  # seconds back at which a reading is compared with its track; nearer ones repeat its mistakes
OTHER_TRACKS = 3  # tracks that each reading is compared with, which bounds the work
PRIOR_SAMPLES = 4.0  # samples that the assumption "this cue is telling" is worth, so that it helps from the start
SUMMARY_REACH = 10.0  # seconds along which an offline move refreshes summaries; the next sweep does the rest

# Categories and classes
TOP_VALUES = 4  # values that a summary counts; the rest are misreadings
LEAST_COUNT = 0.01  # readings; a value that has faded further is forgotten
PRIOR_AGREEMENT = 0.9  # share of readings that agree with their track, as a fair digit reader gives
PRIOR_CHANCE_AGREEMENT = 0.02  # share that agree with another track, as among fifty numbers
ROSTER_READINGS = 100.0  # readings that a roster's entry is worth, so that no track outvotes it
CLASS_CONFUSION = 0.05  # chance that a detector gives one target two classes
COINCIDENT_CLASS_GAIN = 6.0  # factor per squared overlap: only the class tells coinciding boxes apart

# Vectors
EMBEDDING_WIDTH = 8  # columns from which a vector is an embedding, whose length means nothing
VECTOR_WEIGHT = 1.5  # factor on the fitted ratio, whose samples include wrong links
VECTOR_LIMITS = (-2.5, 6.0)  # nats that one reading can say; an occlusion spoils it more often than a twin
SUMMARY_VECTOR_LIMITS = (-8.0, 10.0)  # nats that large summaries can say
LARGE_SUMMARY = 7.0  # readings that make a summary large
WHITE_SHARE = 0.45  # share of a target's scatter that averaging removes; the rest is slow drift
SCATTER_FLOOR = 0.1  # share of that scatter added to every distance, so that equal vectors are no proof
LOOK_ALIKE_MARGIN = 7.0  # nats that a vector loses across a gap: among all who are absent, some look alike
PRIOR_DISTANCE_RATIO = 5.0  # squared distance to other targets over that to the same one, until it is measured
RECENT_SAMPLE = 0.25  # samples that a comparison with the last reading is worth, since the two share their errors
LEAST_LOG_VARIANCE = 0.02  # variance of log distances; keeps the ratio finite on perfect input
ROBUST_SAMPLES = 10.0  # samples after which outliers are known
OUTLIER_DEVIATIONS = 5.0  # deviations that make a sample an outlier
OUTLIER_WORTH = 0.01  # samples that it is worth: a wrong link must not pass for the cue's own scatter

# The colour cue
STRIPES = 4  # horizontal stripes of a box: head, shirt, shorts and legs
STRIPE_BINS = 16  # bins for each channel of a stripe
CHROMA_RANGE = (96, 160)  # levels of OpenCV's 8-bit a and b; clothes seldom lie outside them
STRIPES_REGION = (0.25, 0.1, 0.75, 0.9)  # shares of the box, as x1, y1, x2, y2; the rest is mostly background
STRIPES_OVERLAP = 0.1  # IoU with another box, above which the colours may be the other's
BOX_BINS = 8  # bins for each channel of the paper's histogram
JERSEY_REGION = (0.25, 0.2, 0.75, 0.5)  # shares of the box that hold the torso
PAPER_OVERLAP = 0.05  # IoU up to which the paper reads a colour
