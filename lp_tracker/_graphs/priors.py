"""The constants of the `auto` preset. Lengths are in target heights, times in seconds and weights in nats."""

from typing import NamedTuple

TIME_SLACK = 1e-5  # seconds; times this close are equal, whatever rounding an epoch brought

# Spans in frame intervals, with slack for uneven stamps
NEXT_FRAME = 1.5
ONE_MISS = 2.2  # a gap that is always bridged, however low the rate


class Priors(NamedTuple):
    # Scores. A strength is a score's logit less that of the typical score.
    top_score: float = 0.95  # higher scores say no more
    least_strength: float = -2.25  # weaker detections are ignored
    birth_strength: float = -1.25  # weaker detections start no label
    weak_strength: float = -1.0  # below this, a link pays...
    weak_slope: float = 2.5  # ...this many nats for each unit of strength

    # Motion
    freedom: float = 3.0  # degrees of freedom of the Student-t errors
    velocity_memory: float = 4.0  # seconds over which a velocity fades
    noise_memory: float = 2.5  # seconds over which the fitted noise forgets
    probe_span: float = 0.6  # seconds across which manoeuvres are measured
    position_noise: float = 1.2  # measurement deviation, per mean second difference
    size_noise: float = 1.4
    least_noise: float = 0.002  # heights
    manoeuvre_noise: float = 0.6  # process variance, per squared second difference across the probe span
    resize_noise: float = 2.0
    overlap_doubt: float = 1.6  # widening of a box's noise, per overlap with a neighbour
    weak_doubt: float = 0.6  # and per unit of strength below the typical
    surprise_share: float = 0.5  # of a surprise, blamed on the box rather than on the state
    local_noise_range: float = 3.0  # offline, a moment's noise may be so many times the recording's, or that part

    # Links
    link_bonus: float = 0.9
    offline_link_bonus: float = 0.0  # where the birth rate adds to it
    sizeless_bonus: float = 1.1  # stands in for each size that a point does not have
    youth_cost: float = 2.0  # over the label's count of nodes...
    mature_count: float = 20  # ...which stops here
    tentative_gap: float = 0.2  # seconds for which a label of one or two nodes waits
    room_weight: float = 0.7  # per log of the picture's area in target heights: a small target is seldom mistaken
    border_cost: float = 1.0  # at the picture's sides, where targets are often new
    border_absence: float = 1.0  # and there, for each second of a gap: who walks in is seldom who walked out

    # Moves
    rival_margin: float = 6.0  # a rival this far behind the chosen link is still tried
    online_margin: float = 2.0  # gain that a move needs once ids are published
    offline_margin: float = 0.1
    offline_rival_margin: float = 8.0
    cluster_span: float = 2.0  # seconds within which disagreements of two passes are judged together
    usual_birth_rate: float = 0.05  # per track-second
    birth_rate_weight: float = 2.0
    weakest_links: float = 0.1  # share of the tracks' links that a high birth rate may outweigh

    # Cues
    sharpness: float = 2.7  # a value read n times is (1 + n)^sharpness as likely, if its cue is fully trusted
    offline_sharpness: float = 5.0
    cue_memory: float = 0.94  # share of a pool that outlasts one more reading
    offline_cue_memory: float = 0.999
    vector_weight: float = 1.5
    vector_limit: float = 6.0  # nats that one reading can say for a link...
    vector_floor: float = -2.5  # ...and against one
    pooled_vector_limit: float = 10.0  # the same for large pools
    pooled_vector_floor: float = -8.0
    pool_size: float = 7.0  # readings that make a pool large
    white_share: float = 0.45  # of a target's scatter, that averaging removes
    look_alike_margin: float = 7.0  # what a vector's evidence loses across a gap
    decisive_cues: float = 6.0  # evidence for or against a move, that motion cannot simply overrule
    join_margin: float = 2.4  # evidence that joins identities across any gap
    exchange_margin: float = 2.5  # evidence that exchanges the identities of two labels that touched

    # Output
    keep_strength: float = -1.25  # a track's support is its strength above this, summed...
    keep_support: float = 0.36  # ...over seconds offline,
    publish_support: float = 1.5  # and over detections online
    publish_count: float = 3
    detected_share: float = 0.5  # of a published box, against the filtered one
    smoothing_noise: float = 4.0  # times the process noise, so that smoothing keeps real turns
    look_ahead: float = 0.6  # seconds of later detections that smooth a box
    fill_deviation: float = 0.3  # widths; a gap is filled where the box is more certain
    coast: float = 0.2  # seconds for which an unseen target is still published...
    hidden_coast: float = 0.6  # ...and behind another target
    coast_count: float = 10  # nodes that a label needs to coast


# Where another preset decides the labels, every detection is a node, and the filter only places the tracks.
GIVEN_LABELS = Priors(least_strength=-100.0)
