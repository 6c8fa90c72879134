"""Rigs. Lengths are in target heights."""

# Time steps
MAX_STEP_SPAN = 0.125  # seconds; frames further apart show targets at different places
STEP_SHARE = 0.49  # frame intervals that a time step may span, so that no camera fires twice in it
PERIOD_SAMPLES = 5  # intervals whose median is a camera's period, so that a new rate is soon followed
DELAY_SAMPLES = 50  # frames whose largest delay is waited for, so that one stall is soon forgotten
LONGEST_PERIOD = 1.0  # seconds; a longer interval is a silence, which no track waits out and no sample stands for
SILENT_AFTER = 2.5  # periods beyond its usual delay, after which a camera is no longer waited for

# Lifting
LEAST_RIG_CONFIDENCE = -4.3  # logit; lower than for one camera, since others can confirm a weak box
FARTHEST_EDGE = 10  # image sizes; a box may reach outside its image, but not so far
EDGE_MARGIN = 0.01  # share of the image's size: a box that ends this near the border is cut off
STEEP_SLOPE = 1.5  # slope of a line of sight, beyond which a box shows shoulders rather than feet and head
COVERED_SHARE = 0.5  # share of a box's width behind a nearer box, at which its feet may be hidden
SHORT_BELOW = 0.91  # heights; a target this short, with its feet covered or cut, is taken to be taller
LOOKS_DOWN_ABOVE = 1.12  # heights; a camera must be this high to place a target by its head
STATURE_TOLERANCE = 0.35  # heights; anything further from the usual height is not a target on the ground
AREA_MARGIN = 1.2  # heights around the rig's area, for the error of a position
WEAK_BELOW = -0.1  # logit; weaker boxes fit more loosely, and get a noise of their own

# Errors
ERROR_FREEDOM = 4.0  # degrees of freedom of the Student-t errors; cut and covered boxes give heavy tails
PLAIN_NOISE = (0.08, 0.04, 0.05)  # heights across, up and along the line of sight, until they are measured
FOOTLESS_NOISE = (0.08, 0.04, 0.1)  # heights; the same where a box shows no feet, being cut, covered or from above
PRIOR_STATURE_SPREAD = 0.06  # heights; as among adults, until it is measured
HIDDEN_FEET_STRETCH = 2.0  # factor on the error along the line of sight, where the head has to stand in for the feet
CUT_NOISE = 0.15  # heights, added in the direction of a head or side that the image's border cuts off
NOISE_WIDENING = 1.2  # factor; residuals understate errors, since only sightings that agree are matched
ERROR_FLOOR = 0.02  # heights; an error of position or height that no fit removes
UNPROVEN_ERROR = 0.18  # heights by which a calibration may be off, where the camera has matched no other yet
UNPROVEN_HEIGHT_SHARE = 0.2  # share of that error in height, which depends less on the calibration

# Grouping and fusion
LEAST_CROWDING = 0.02  # targets per square height, against which two positions agree where no camera misses a target
CROWDING_PER_MISS = 4.0  # targets for each missed neighbour, since boxes in a crowd are also partial or repeated
PAIR_SHARE = 0.5  # share for which a pair of sightings counts, since a group has more pairs than evidence
USUAL_SPEED = 0.8  # heights a second; it blurs sightings that were not taken at the same moment
TWIN_COST = 2.0  # nats against two tracks being one target, if no camera saw both
HOPELESS_AGREEMENT = -8.0  # nats; cues could not rescue positions that agree less
PREDICTION_PRIOR = 2.0  # nats; a sighting is likelier to be a known target's than the crowding says
SEEN_AROUND = 0.3  # seconds within which a camera counts as seeing a track, since it may miss a frame
TRACK_REACH = 3  # time steps beyond its ends in which a track may take sightings, and so grow in each round
REWEIGHTINGS = 2  # rounds of the robust mean; a group has too few sightings for more to matter

# Existence
SCORE_EVIDENCE = 2.0  # nats; the most that one score says, for or against, since cameras share their errors
NEUTRAL_RIG_CONFIDENCE = -3.4  # logit; a score this far below the typical one says nothing
AGREEMENT_EVIDENCE = 1.0  # nats for each further camera, since false boxes seldom meet on the ground
SURE_ABOVE = 1.9  # nats from the other cameras, for a group to count in a camera's detection rate
STRAY_ABOVE = 0.3  # nats from the cameras that missed it, above which one camera's sighting starts no track
STRAY_STATURE = 0.85  # heights; a shorter target may be the top of a nearer one, whose feet something hides
MAX_DETECTION_RATE = 0.9  # share; any camera can be blocked, so a miss is never proof
PRIOR_SECONDS = 1.0  # seconds of evidence that a first guess is worth, such as that a wall hides a cell from a camera
BODY_WIDTH = 0.25  # heights; as among adults
CELL_SIZE = 1.2  # heights; about the width of what hides a target
LEAST_EXISTENCE = -1.0  # nats for a group to extend a track; less than it needs to start one

# Nodes
CONFIDENCE_PER_NAT = 0.25  # logits for each nat of existence, which puts it on the scale of detectors' scores
USUAL_ERRORS = (0.035, 0.035, 0.02)  # heights of x, y and height, at which a node's noise scale is 1
LEAST_ERRORS = (0.02, 0.02, 0.0)  # heights; what all cameras get wrong alike
LOOK_RATE = 1.0  # independent looks a second, since a camera that misses a target goes on missing it
ERROR_MEMORY = 0.25  # seconds for which a camera repeats its errors
SIZE_LASTING = 0.6  # exponent; those errors widen the noise of heights less than that of positions
CARRIED_STEPS = 2  # time steps beyond the late tolerance for which ground tracks are moved on, since one may be lost
PERIOD_SLACK = 1.2  # periods of the slowest camera that a track waits, with room for uneven stamps

# Fitting
CALIBRATION_ROUNDS = 3  # rounds of grouping and fitting before there are tracks, in which a bad calibration settles
TRACKING_ROUNDS = 4  # rounds with tracks, each of which extends them
FIT_ROUNDS = 3  # rounds of EM in one fit
MAX_FITTED = 100_000  # sightings in an offline fit, which bounds the work
SAMPLE_CAPACITY = 12_000  # sightings in an online fit, which bounds the work and the memory
SAMPLE_SPACING = 0.2  # seconds between a camera's samples; nearer frames repeat each other
REFIT_SHARE = 0.2  # share of the sample that is new, at which it is fitted again
MIN_STATURES = 3  # sightings of a camera before its scale is fitted, so that a median can drop one
MIN_STATURE_SPREAD = 0.03  # heights; keeps the prior loose where all targets happen to be alike
BIAS_GRID = 4  # bumps along each side of a camera's bias field; a calibration's error is smooth
BIAS_RIDGE = 4.0  # seconds of matches that say "no bias"
BIAS_PERCENTILES = (1, 99)  # percentiles of a camera's matched positions that its field spans, which leaves out strays
MIN_BIAS_SPACING = 0.5  # heights; closer bumps would fit single targets
NOISE_PRIOR = 25  # sightings that the assumed noise is worth in the rig's, and the rig's in each camera's

# Diagnosis
MIN_JUDGED = 50  # sightings of a camera before it is judged, so that a share means something
MIN_USABLE_SHARE = 0.1  # share of its boxes; with fewer on the ground, a camera is of no use
MIN_AGREEMENT = 0.66  # share of its boxes that others confirm; sound cameras lie above it
MAX_SHIFT = 0.5  # heights; a larger correction is a wrong calibration, and no bias
MAX_NOISE_RATIO = 3.0  # times the rig's median; in a crowd a wrong camera still finds matches, but loose ones
MIN_ODD_NOISE = 0.12  # heights; less noise is no fault, however precise the other cameras are
MAX_RESIDUAL = 0.2  # heights; a point pair that fits worse was probably misplaced
