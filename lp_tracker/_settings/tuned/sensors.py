"""Several 3D sensors on one robot. Their input is in metres, and so are these lengths."""

SLOWEST_PACE = 1.1  # seconds; no time step waits for a sensor with a longer period, since motion then says too little
STEP_REACH = 0.4  # of a sensor's period after a time step; short of a half, so that jitter does not flip the pairing
FIRST_PERIOD = 0.1  # seconds, a lidar's; assumed until a sensor has sent two frames

SENSOR_OFFSET = 0.3  # metres by which calibration and noise may set two sensors' views of one point apart
CENTRE_SHARE = 0.4  # of the shorter box's length, by which two sensors may disagree on its centre
UNKNOWN_LENGTH = 0.75  # metres; a detection with no size is taken for a walking person
UNKNOWN_HEIGHT = 1.7  # metres; likewise
DRIFT_SPEED = 3.0  # metres a second, at which a target may have moved between two sensors' stamps
CLASS_MISMATCH = 0.3  # share of the gate; it breaks ties and no more, since detectors name their classes differently
