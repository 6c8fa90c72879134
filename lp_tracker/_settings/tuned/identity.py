"""Label propagation over tracklets."""

# Tracklets and the motion graph
DOUBTFUL_SWAP = 12.0  # nats; a track is cut where a tail swap would lose less
CUT_SPACING = 0.3  # seconds between two such cuts for one pair of tracks
TRACKLET_GAP = 0.3  # seconds unseen, after which a track is cut: another target may have taken its place
LONGEST_TRACKLET = 8.0  # seconds; a swap that motion missed can be undone there, and every tracklet leaves the window
LINK_TEMPERATURE = 4.0  # divides the link scores, which are overconfident
YOUNG = 60.0  # seconds seen, under which a tracklet can be a good part of an identity
LINK_SHIFT = 2.5  # nats for every edge: going on is likelier than leaving
SURE_LINK = 10.0  # nats of link score that are added where a cut has no rival and no gap

# Labels
LABEL_SLOTS = 32  # candidates of a tracklet; enough for all on a pitch
REGULARS = 28  # identities, the most present lately, that are candidates everywhere
REGULAR_PERIOD = 120.0  # seconds over which that presence is taken
LEAST_RETURN = 0.002  # times α; an identity that returns more seldom is found by its cues alone
RULED_OUT = 7.0  # nats of cue evidence that deny an identity a slot
LEAST_SPREAD = 0.003  # share that makes an identity a candidate of the neighbours
SPREAD_DECAY = 0.7  # share of it that is assumed there, so that candidates spread a bounded way
LEAST_SHARE = 0.02  # share of a label under which a tracklet gives an identity no votes
CUE_WEIGHT = 1.0  # factor on the cues' log-likelihood ratio
ANCHOR_WEIGHT = 3.0  # nats for an identity at its anchor; without, two that look alike would share every label
PIN_WEIGHT = 40.0  # nats against every identity but the pinned one

# What is learned, and its priors
PRIOR_STRANGERS = 0.6  # share of births that are first appearances
PRIOR_BIRTHS = 3.0  # births that this is worth
PRIOR_RETURN = 0.15  # chance that a birth is one given absent identity
PRIOR_RETURNS = 1.0  # returns that this is worth
ABSENT_RETURNS = 20.0  # over the count of identities, the most that this chance is taken to be before it is learned
OWN_RETURNS = 1.0  # returns from which an identity's own rate outweighs that of all
USUAL_PRESENCE = 3.0  # seconds; what was seen for much less is likely clutter, and seldom returns
LEAST_PRESENCE = 0.3  # seconds that are added, so that it still may

# Founding, merging and deciding
FOUNDING_OBJECTION = 2.0  # nats of cue evidence that keep a stranger from following the one before
NAMING_SCORE = 1.5  # nats of cue evidence that count as being named, and not just as being alike
MERGE_MARGIN = 0.0  # nats that a merge must gain
SHARED_TIME = 0.15  # share of the smaller's time that duplicates may both hold, through wrong links
NAMESAKES = 6  # identities with a near text, the largest, that each is compared with
NEIGHBOURS_IN_TIME = 500  # identities that each is compared with by a vector, so that the work grows linearly
LEAST_CLAIM = 0.02  # share under which an identity is not even a last resort
ELIMINATION_SHARE = 0.6  # share at which a roster's entry that has not been seen is given
CAP_OBJECTION = -1.0  # nats; under a cap, an identity is not reused against stronger cue evidence
TOP_SPEED = 6.0  # units a second; a sprint
TOP_SPEED_DEVIATIONS = 4  # times the fitted speed, where that is more
TRAVEL_SLACK = 2.0  # units, for the error of both positions
TRAVEL_COST = 5.0  # nats for each unit that is out of reach
WAY_BINS = 4  # bins of each histogram of the ways by which targets return
DISTANCE_BINS = (0.75, 2.0, 5.0)  # units between those of the distance
GAP_BINS = (3.0, 12.0, 40.0)  # seconds between those of the gap
RETURN_DISTANCES = (0.3, 0.3, 0.2, 0.2)  # shares of returns, until measured: most are near where the target left
OTHER_DISTANCES = (0.1, 0.15, 0.3, 0.45)  # the same shares for the other absent identities
RETURN_GAPS = (0.25, 0.25, 0.25, 0.25)  # shares for both, so that a gap says nothing until it is measured
PRIOR_WAYS = 10.0  # returns that these are worth
WAY_WEIGHT = 1.0  # x
GAP_WEIGHT = 1.0  # x
BACK = 1.0  # x
WAY_SLACK = 3.0  # x
STRANGER_COST = 1.0  # x

# Offline
FOUNDING_ROUNDS = 4  # rounds of founding and merging identities
LEARNING_ROUNDS = 2  # rounds of propagating and learning in each
SWEEPS = 5  # sweeps each way in each of those
ANNEALING_ROUNDS = 3  # rounds that sharpen the labels, so that neighbours decide alike
ANNEALING = 1.3  # factor on all logarithms in each

# Online
ROUND_INTERVAL = 0.2  # seconds between two rounds, unless one cannot wait
ONLINE_SWEEPS = 2  # sweeps each way in a round
RIVAL_SECONDS = 0.3  # seconds for which a node's rivals are weighed again, as their tails grow
SURE_SHARE = 0.5  # share at which a track is given an identity from elsewhere, since a robot acts on it
LOYALTY = 0.4  # share by which another identity must lead the one that was published
LOOKUP_GROWTH = 1.3  # factor by which an identity's votes grow between two lookups in the gallery
USEFUL_SECONDS = 300.0  # seconds of absence that cost a gallery entry as much as an e-fold fewer votes
ENOUGH_VOTES = 10.0  # votes; more make an entry no more useful
FIRST_CUES = 1.0  # x
LOOKUP_DECAY = 0.97  # factor on those votes in each round, so that it is also looked up every few seconds
ATTENDANCE = 512  # bursts for which it is remembered who was seen together, and so is not one
ANON = 0.0  # x
LEAST_GIVEN = 0.02  # x
ONLINE_SHARPNESS = 1.3  # factor on all logarithms
MERGING_ROUNDS = 2  # x
ASSESSED_SHARPNESS = 1.0  # x
HIDDEN_DOUBT = 0.3  # x
SAME_STRETCH = 0.7  # x
ASSESSED_ANCHOR = 6.0  # x
PIN_SHARE = 0.0  # x
PIN_ROUND = 2  # x
