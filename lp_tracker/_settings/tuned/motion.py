"""The Kalman filter, its fitted noise, the smoother and the camera's motion."""

FREEDOM = 3  # degrees of freedom of the Student-t innovations; turns and bad boxes give heavy tails
VELOCITY_MEMORY = 4.0  # seconds over which a velocity fades, so that a long prediction does not run away
DRAG_NOISE = 0.003  # process variance per squared speed, a second: that fading is only a guess
MATURE_HITS = 20  # detections after which a track counts as no older, so that a change upstream dies out
PROVEN_HITS = 3  # detections that show a velocity and confirm it

AGILITY_GAIN = 0.1  # share by which a track's agility follows each product of two innovations
AGILITY_CLIP = 5.0  # squared deviations at which an innovation is clipped there, since it may be another target's
GROWTH_GAIN = 0.3  # share of the correction of an agile size that is taken for a rate of growth
GROWTH_MEMORY = 0.5  # seconds in which that rate halves
GROUP_PRIOR = 10.0  # samples that the wider estimate is worth, beside those of a group of like targets
GROUP_MEMORY = 2000.0  # samples over which a group forgets

FAST_SPEED = 2.0  # units a second, beyond which a target is no longer taken to move as calmly as a walker
FAST_DRAG = 0.3  # process variance per squared speed, a second, of a lone target that fast
FAST_RESIZE = 0.3  # the same of its log size, and of that of any target that turns abruptly
TURN_CHANCE = 0.1  # probability of an abrupt turn, as of a lone ball that bounces
CUT_CHANCE = 0.01  # probability that something in front cuts a lone box short
LONG_STEP = 2.0  # units; a longer first step grows unlikely, or one missed target would jump to the next
SPARSITY_SPAN = 0.3  # seconds of a gap in which the sparsity prior halves, since another target may have come

REST_REACH = 0.1  # units within which a target stands still, for all its jitter
REST_SPAN = 3.0  # seconds after which it is at rest
REST_AGE_RATIO = 10.0  # times as long as it has rested, for which it may then be unseen
MAX_REST = 120.0  # seconds; bounds that, and with it the memory of the online tracker

PROBE_SPAN = 0.6  # seconds across which manoeuvres are measured; long enough for them to exceed the jitter
PROBES_PER_SPAN = 4  # probes of a track in each span; more would repeat each other
JITTER_SPAN = 2.7  # frame intervals that the three nodes of a jitter sample may span, so that none was missed
LEAST_NOISE = 0.002  # units; keeps variances positive on perfect input
LEAST_SAMPLES = 10.0  # samples that the present fit is always worth, so that one target cannot upset it
SAMPLE_CLIP = 4.0  # times the mean, at which a sample is clipped, since it may lie across a wrong link
LEAST_REAL_SHARE = 0.2  # share of a variance that is left when the other kind of noise is subtracted
LOCAL_NOISE_RANGE = 3.0  # offline, a moment's noise may be so many times the recording's, or that part of it
NOISE_SAMPLE_SPAN = 0.5  # seconds between looks at the running fit, which changes slowly

LOOK_AHEAD = 0.6  # seconds of later detections that smooth a state; still later ones change little
MAX_LOOK_AHEAD = 12  # nodes; bounds that work at high frame rates
BACKWARD_VELOCITY_SPREAD = 4  # times the birth variance and the squared forward speed, so the prior counts only once

PAN_LEAK = 0.5  # share of a pan, over the squared count of tracks, left to them: few may all speed up at once
SLIGHT_PAN = 0.1  # share of the least innovation variance; a smaller pan is not worth a second assignment
WARP_SIGNIFICANCE = 50.0  # F ratio that a zoom or roll must reach, since targets also move together
CAMERA_ROUNDS = 3  # reweightings of the robust mean innovation; it has settled by then
