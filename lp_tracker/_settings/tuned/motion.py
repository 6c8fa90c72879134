"""The Kalman filter, its fitted noise, the smoother and the camera's motion."""

FREEDOM = 3  # degrees of freedom of the Student-t innovations; turns and bad boxes give heavy tails
VELOCITY_MEMORY = 4.0  # seconds over which a velocity fades, so that a long prediction does not run away
DRAG_NOISE = 0.003  # process variance per squared speed, a second: that fading is only a guess
MATURE_HITS = 20  # detections after which a track counts as no older, so that a change upstream dies out

PROBE_SPAN = 0.6  # seconds across which manoeuvres are measured; long enough for them to exceed the jitter
PROBES_PER_SPAN = 4  # probes of a track in each span; more would repeat each other
JITTER_SPAN = 2.7  # frame intervals that the three nodes of a jitter sample may span, so that none was missed
LEAST_NOISE = 0.002  # units; keeps variances positive on perfect input
LEAST_SAMPLES = 10.0  # samples that the present fit is always worth, so that one target cannot upset it
SAMPLE_CLIP = 4.0  # times the mean, at which a sample is clipped, since it may lie across a wrong link
LEAST_REAL_SHARE = 0.2  # share of a variance that is left when the other kind of noise is subtracted
LOCAL_NOISE_RANGE = 3.0  # offline, a moment's noise may be so many times the recording's, or that part of it
NOISE_SAMPLE_SPAN = 0.5  # seconds between looks at the running fit, which changes slowly
FIT_DELAY = 4  # looks by which the running fit trails the input

BIRTH_SCALE_GROWTH = 2.0  # factor a frame while new tracks are being lost, so that fast targets are soon caught
BIRTH_SCALE_DECAY = 0.9  # factor a frame otherwise
MAX_BIRTH_SCALE = 300.0  # times the usual speed; enough to cross any picture

LOOK_AHEAD = 0.6  # seconds of later detections that smooth a state; still later ones change little
MAX_LOOK_AHEAD = 12  # nodes; bounds that work at high frame rates
BACKWARD_VELOCITY_SPREAD = 4  # times the birth variance and the squared forward speed, so the prior counts only once

CAMERA_MEMORY = 2.0  # seconds over which the camera motion variance forgets, since cameras pan in spells
CAMERA_ROUNDS = 3  # reweightings of the robust mean innovation; it has settled by then
