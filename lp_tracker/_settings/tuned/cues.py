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
SHARED_CLASS_GAIN = 2.0  # factor on the share of readings that two summaries agree on, so that half raises no objection
COINCIDENT_CLASS_GAIN = 6.0  # factor per squared overlap: only the class tells coinciding boxes apart

# Votes, and how texts are misread
BURST = 1.0  # seconds whose readings make less than one vote, since they repeat their mistakes
LONE_READING = 0.7  # readings added to a burst's count, so that a lone one is worth less than a steady burst
PLAIN_VIEW = 0.1  # IoU with a neighbour, under which a target could be read, and its colours are its own
CHARACTERS_PER_SLIP = 3  # characters; a text of twice as many is still near with two of them wrong
PRIOR_RELATIONS = (0.8, 0.05, 0.05, 0.1)  # shares of exact, near, partial and unrelated readings, until measured
LEAST_RANDOM = 0.03  # share of readings that say nothing of their target, since a box may hold its neighbour's text
MOST_RANDOM = 0.8  # the same share, above which a cue is too noisy to hold an identity
FIRST_VOTE = 0.7  # factor on the odds of the votes, since even readings a second apart share their mistakes
VOTE_GROWTH = 1.5  # exponent by which further votes raise a value's likelihood, for a reader that is never random
LATE_GROWTH = 1.0  # nats per √vote on top of that, so that an identity which holds two values settles on one
SHORTEST_CHANCE = 0.04  # chance that two targets share a value of one character, as among jersey numbers
CHARACTER_CHANCE = 0.15  # factor on that chance for each further character
NEIGHBOURS = 5.0  # values; at least so many are near to any one
NO_VALUE_SHARE = 0.2  # share of targets that never show their value, such as referees and goalkeepers
STRAY_READINGS = 0.1  # share of the usual rate of readings that such a target still gets
STRAY_REPEATS = 0.8  # exponent on the odds of agreeing readings, that its stray ones get too
MOST_CONSISTENT = 1e4  # those odds, beyond which readings are no strays
RATE_SHAPE = 1.5  # shape of the gamma distribution of that rate: some targets face the camera far more often

# Vectors
WEAK_SEPARATION = 1.8  # deviations up to which a vector says nothing: it then does more harm than good
FAIR_SEPARATION = 2.3  # deviations from which it counts in full for links
STRONG_SEPARATION = 4.3  # deviations from which a vector holds across any gap; below, look-alikes are too common
LEAST_VECTOR_VOTES = 0.1  # votes; the mean of fewer is mostly what taking others out has left
EMBEDDING_WIDTH = 8  # columns from which a vector is an embedding, whose length means nothing
VECTOR_WEIGHT = 1.5  # factor on the fitted ratio, whose samples include wrong links
VECTOR_LIMITS = (-2.5, 6.0)  # nats that one reading can say; an occlusion spoils it more often than a twin
SUMMARY_VECTOR_LIMITS = (-8.0, 10.0)  # nats that large summaries can say
LARGE_SUMMARY = 7.0  # readings that make a summary large
WHITE_SHARE = 0.45  # share of a target's scatter that averaging removes; the rest is slow drift
SCATTER_FLOOR = 0.1  # share of that scatter added to every distance, so that equal vectors are no proof
LOOK_ALIKE_MARGIN = 7.0  # nats that a vector loses across a gap: among all who are absent, some look alike
PRIOR_DISTANCE_RATIO = 5.0  # squared distance to other targets over that to the same one, until it is measured
PRIOR_EMBEDDING_DISTANCE = 1.0  # squared, the most that this gives for unit vectors: half that of unrelated ones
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
BOX_BINS = 8  # bins for each channel of the paper's histogram
JERSEY_REGION = (0.25, 0.2, 0.75, 0.5)  # shares of the box that hold the torso
PAPER_OVERLAP = 0.05  # IoU up to which the paper reads a colour
