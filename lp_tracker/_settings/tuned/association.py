"""The default Associator. A confidence is a score's logit less that of the typical score."""

# Confidence
SCORE_RANGE = (0.003, 0.95)  # shares of the range of scores; lower and higher ones say no more
MAX_CONFIDENCE = 1.0  # logit; a few very sure detections must not confirm a track
BIRTH_CONFIDENCE = -1.25  # logit; weaker detections are mostly false, so they start no track, and lower its score
WEAK_CONFIDENCE = -1.0  # logit below which a link pays for a detection's weakness
WEAK_SLOPE = 2.5  # nats that it pays for each logit
WEAK_NOISE = 0.6  # rise in measurement deviation for each logit below the typical: weak boxes fit loosely
OVERLAP_NOISE = 1.6  # rise in measurement deviation per IoU with a neighbour, whose outline pulls at the box
MAX_LOGIT = 30.0  # logit; scores that go further are percentages, or on a scale of their own
LEAST_RAISED_PROBABILITY = 0.2  # probability; steadiness never raises a lower one, which is often a fixed object
STEADY_SHARES = (0.78, 0.93)  # shares of weak detections that are steady; clutter on real footage stays below both
STEADY_REACH = 0.2  # units, and log units of size, within which a detection stands where one stood before
CLEAR_OVERLAP = 0.3  # IoU; a box that overlaps more may be a second one on the same target
STEADY_CONFIDENCE = -0.5  # logit to which steadiness raises a weak detection, so that it can start a track

# Sparsity
USUAL_CROWD = 5.0  # detections of a size in a frame, below which links gain
SPARSITY_WEIGHT = 3.0  # nats per log of that ratio: with few targets, few are born, and few can be mistaken

# Gating
CANDIDATES = 5  # predecessors kept for each node; a sixth hardly ever wins
GATE_DEVIATIONS = 10.0  # deviations along x; wide, since innovations have heavy tails
Y_GATE = 2.0  # times as wide a gate along y, where a box that is cut short moves its foot
LEAST_GATE = 0.3  # units; for a sudden step where the noise is tiny
TURN_GATE = 2.0  # deviations of a turn, which cover a full reversal
LEAST_LINK_SCORE = -8.0  # nats; cues could not rescue a weaker link

# Recovery
JUMP_VOTERS = 12  # tracks that judge a camera jump, which bounds the work
JUMP_PROPOSERS = 3  # tracks among them whose step to each node is tried as the jump, since one may have gone
JUMP_QUORUM = 3  # tracks that must agree on a jump: one is the proposer, and one may be chance
JUMP_SIZE_TOLERANCE = 0.25  # log units of size between a proposer and a node; a jump changes no size
LINK_SCORE_DROP = 4.0  # nats below the usual link score, or above 0, at which a jump is looked for
JUMP_COST = 12.0  # nats that a jump must gain, since many are tried
JUMP_GAIN = 1.5  # ratio between two scores, or two squared jumps, that is more than chance
LINK_SCORE_MEMORY = 0.9  # share of the usual link score that outlasts a frame

# Moves
CONVERGED_NODES = 3  # nodes in a row whose link scores hardly change: the filter has forgotten its old predecessor
CONVERGED_CHANGE = 0.02  # nats that count as hardly any change
REFILTERED_NODES = 6  # nodes in a row, the same once a move is made: later moves build on the stored states
REFILTERED_CHANGE = 0.005  # nats that then count as hardly any change
HOPELESS_GAIN = -30.0  # nats; later links cannot make up for such a loss, so refiltering stops
WEAK_LINK = 3.0  # nats; later links change a move's gain by less, so only weaker links are open
NEAR_SCORE = 4.0  # nats; a node move is tried only to candidates that are this close to its own link
STALE_GAIN = 2.0  # nats; a proposal that has lost more since it was made goes back into the queue
SURE_MOTION = 2.5  # nats beyond which motion counts logarithmically against decisive cues
DECISIVE_CUES = 6.0  # nats of cue evidence that no misreading explains
MARKED_BEFORE = 12  # nodes before a change whose moves are worth trying again
ALTERNATIVE_REACH = 14.0  # nats below a node's own link, within which a candidate is weighed as an alternative to it

# Offline
DESCENT_ROUNDS = 4  # rounds of moves; with cues they approximate one objective, and need not end by themselves
MOVE_BLOCK = 4.0  # seconds whose moves compete with each other, so that the best goes first
CLUSTER_SPAN = 1.0  # seconds within which two passes' disagreements are one event, such as a swap and its undoing
USUAL_BIRTH_RATE = 0.05  # births per track-second, at which the link prior is right as it is
BIRTH_RATE_WEIGHT = 2.0  # nats per log of the birth rate; a break makes both a death and a birth
WEAKEST_LINKS = 0.1  # share of the tracks' links that a high birth rate may outweigh, or breaks would breed breaks
BIRTH_EDGE = 1.0  # seconds at the start in which a new track is no birth
LEAST_BIRTH_SECONDS = 0.5  # seconds; a shorter track may be clutter, and is no birth

# Confirmation
SCORED_HITS = 30  # detections that are summed online, which bounds the work
LEAST_HITS = 2  # detections that confirm a track offline, since one alone may be clutter
TRUNCATED_WEIGHT = 2.0  # factor on the score of a track at either end of the recording, which shows about half of it
NEAR_MERGE = -1.5  # nats; a new track that continued a lost one with more may yet be merged, so its id waits
EXCESS_SHARE = 0.35  # share of the usual logit's excess over the range, which a flickering track must show as well
FLICKER = 0.1  # share of its frames in which a track is missed, from which on it flickers in full
SHORT_RECORDING_SHARE = 0.25  # logits a frame that confirm a track, where the recording is too short for more
