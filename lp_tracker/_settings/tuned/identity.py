"""Re-identification, the gallery, exchanges, the roster and the cap."""

JOIN_MARGIN = 2.4  # nats of cue evidence that join identities across any gap: most newcomers are strangers
TOP_SPEED = 6.0  # units a second; a sprint
TOP_SPEED_DEVIATIONS = 4  # times the fitted speed, where that is more
TRAVEL_SLACK = 2.0  # units, for the error of both positions
TRAVEL_COST = 5.0  # nats for each unit that is out of reach
CAP_OBJECTION = -1.0  # nats; under a cap, an identity is not reused against stronger cue evidence

# Offline
JOIN_ROUNDS = 3  # rounds, since a joined identity's summary can attract further tracklets
NEIGHBOURS_IN_TIME = 500  # later tracklets that each is compared with, so that the work grows linearly
NEIGHBOURS_IN_VALUE = 30  # later tracklets of the same category that it is compared with, however far
QUEUED_JOINS = 8  # candidates of a tracklet that wait for a join; the next round finds the rest
FARTHEST_TRAVEL = 1e3  # units; stands in for the way to a roster's entry that has not been seen

# Online
CHECK_SHARE = 0.1  # share of its age that a track waits between checks: new readings matter ever less
LONGEST_WAIT = 0.4  # seconds; the longest such wait
ROSTER_BONUS = 0.5  # nats; a listed identity goes before an equally likely stranger
EXCHANGE_MARGIN = 2.5  # nats of cue evidence that exchange the identities of two tracks that touched
TOUCH_DISTANCE = 0.5  # units along x, and twice that along y, within which two tracks can have swapped
USEFUL_SECONDS = 300.0  # seconds of absence that cost a gallery entry as much as an e-fold fewer readings
ENOUGH_READINGS = 10.0  # readings; more make an entry no more useful
