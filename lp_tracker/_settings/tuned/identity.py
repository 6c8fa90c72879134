"""Label propagation over tracklets."""

# Tracklets and the motion graph
AMBIGUOUS_SWAP = 12.0  # nats; a track is cut where a tail swap would lose less
CUT_SPACING = 0.3  # seconds between two such cuts for one pair of tracks
TRACKLET_GAP = 0.3  # seconds unseen, after which a track is cut: another target may have taken its place
LONGEST_TRACKLET = 8.0  # seconds; a swap that motion missed can be undone there, and every tracklet leaves the window
LINK_TEMPERATURE = 4.0  # divides the link scores, which are overconfident
LINK_SHIFT = 2.5  # nats for every edge: going on is likelier than leaving

# Labels
LABEL_SLOTS = 32  # candidates of a tracklet; enough for all on a pitch
REGULARS = 28  # identities, the most present lately, that are candidates everywhere
REGULAR_PERIOD = 120.0  # seconds over which that presence is taken
LEAST_RETURN = 0.002  # times α; an identity that returns more seldom is found by its cues alone
RULED_OUT = 7.0  # nats of cue evidence that deny an identity a slot
LEAST_SPREAD = 0.003  # share that makes an identity a candidate of the neighbours
SPREAD_DECAY = 0.7  # share of it that is assumed there, so that candidates spread a bounded way
LEAST_KEPT = 1e-5  # share under which a candidate loses its slot; cues seldom make up for that much
LEAST_SHARE = 0.02  # share from which an identity may well hold a tracklet
YOUNG = 60.0  # seconds seen, under which one tracklet can be a good part of an identity's votes
STRANGER_COST = 1.0  # nats a tracklet; strangers exclude no one, and would slowly drain an unread identity
SEED_WEIGHT = 3.0  # nats for an identity at its seed; without, two that look alike would share every label
NAMING_HOLD = 10.0  # nats, online, for an identity at the tracklet that named it; more than two links are worth
PIN_WEIGHT = 40.0  # nats against every identity but the pinned one
MISSED_NAME = 0.3  # odds of a given known identity against a new one, where a label has missed the right one

# What is learned, and its priors
PRIOR_STRANGERS = 0.6  # share of births that are first appearances
PRIOR_BIRTHS = 3.0  # births that this is worth
PRIOR_RETURN = 0.15  # chance that a birth is one given absent identity
PRIOR_RETURNS = 1.0  # returns that this is worth
ABSENT_RETURNS = 20.0  # over the count of identities, the most that this chance is taken to be before it is learned
OWN_RETURNS = 0.5  # returns from which an identity's own rate outweighs that of all
USUAL_PRESENCE = 3.0  # seconds; what was seen for much less is likely clutter, and seldom returns
LEAST_PRESENCE = 0.3  # seconds that are added, so that it still may

# Founding, merging and deciding
OBJECTION = 1.0  # nats of cue evidence against an identity that rule out a guess at it
DECIDING_SHARPNESS = 2.0  # factor on all logarithms when labels are decided, so that neighbours decide alike
NAMING_SCORE = 1.5  # nats of cue evidence that count as being named, and not just as being alike
SHARED_TIME = 0.15  # share of the smaller's time that duplicates may both hold, through wrong links
TWIN_SCORE = 4.0  # nats; a number with its team says more for one target, a short number alone says less
NAMESAKES = 6  # identities that each is compared with: the largest with a near text, or the nearest by a vector
NEIGHBOURS_IN_TIME = 500  # identities on each side among which those are sought, so that the work grows linearly
ELIMINATION_SHARE = 0.6  # share at which a roster's entry that has not been seen is given
UNREAD_VISITS = 0.2  # share of its visits that strays may tell, for an identity to count as never read
TOLD_WORTH = 2.0  # factor on the seconds of an identity that has been read, in the race for the ids under a cap

# The transitions by which targets return
TOP_SPEED = 6.0  # units a second; a sprint
TOP_SPEED_DEVIATIONS = 4  # times the fitted speed, where that is more
TRAVEL_SLACK = 2.0  # units, for the error of both positions
TRAVEL_COST = 5.0  # nats for each unit that is out of reach
DISTANCE_BINS = (0.75, 2.0, 5.0)  # units between the bins of the distance from where a target left
GAP_BINS = (3.0, 12.0, 40.0)  # seconds between as many bins of the gap, which says nothing until it is measured
RETURN_DISTANCES = (0.3, 0.3, 0.2, 0.2)  # shares of returns, until measured: most are near where the target left
OTHER_DISTANCES = (0.1, 0.15, 0.3, 0.45)  # the same shares for the other absent identities
TRANSITION_BINS = len(RETURN_DISTANCES)  # bins of each histogram
PRIOR_TRANSITIONS = 10.0  # returns that the shares are worth

# Offline
FOUNDING_ROUNDS = 5  # rounds of founding and merging identities
PINNED_ROUNDS = 2  # further rounds with the pins
PINNED_INERTIA = 0.3  # nats for what a tracklet was before, so that pins change only what they speak of
MERGING_ROUNDS = 2  # rounds of merges in each, since the first ones show how often targets return
FEW_MERGES = 0.01  # share of the identities; so few merges change too little for another such round
LEARNING_ROUNDS = 2  # rounds of propagating and learning in each
SWEEPS = 5  # sweeps each way in each of those
ANNEALING_ROUNDS = 3  # rounds over which the sharpness rises

# Online
ROUND_INTERVAL = 0.33  # seconds between two rounds, unless one cannot wait
ONLINE_SWEEPS = 2  # sweeps each way in a round
PINNED_SWEEPS = 10  # sweeps each way while a pin is in the window, since it can overturn what was sure
REWEIGHING_SPAN = 0.35  # seconds for which a node's candidates are weighed again, as their tails grow
SURE_SHARE = 0.5  # share at which a track is given an identity from elsewhere, since a robot acts on it
HYSTERESIS = 0.3  # share by which another identity must lead the one that was published
LAGGED_HYSTERESIS = 0.15  # the same share under a lag, which hides a change from the user
LOOKUP_GROWTH = 1.3  # factor by which an identity's votes grow between two lookups in the gallery
LOOKUP_DECAY = 0.97  # factor on those votes in each round, so that it is also looked up every few seconds
ATTENDANCE = 512  # bursts for which it is remembered who was seen together, and so is not one
USEFUL_SECONDS = 600.0  # seconds of absence that cost a gallery entry as much as an e-fold fewer votes

# Confidences and doubts
ASSESSED_SHARPNESS = 1.1  # factor on all logarithms that makes the shares match how often an id is right
ASSESSED_SEED = 6.0  # nats; an id is by definition right somewhere, so it is held more firmly than in deciding
OVERLAP_CONFUSION = 0.3  # chance, per squared IoU with a neighbour, that a box shows the neighbour instead
SAME_STRETCH = 0.7  # share of two labels that must agree for one pin to settle both tracklets
NAMING_WORTH = 0.3  # share of the rows in dispute over an identity that naming it helps later pins to mend
