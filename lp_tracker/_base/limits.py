"""Stated limits, well above real use. Input past one is refused at once."""

MAX_DETECTIONS_PER_FRAME = 10_000
MAX_CUES = 32
MAX_CUE_WIDTH = 8192
MAX_READING_CHARACTERS = 256
MAX_FRAME_NUMBER = 10**12
MAX_FILE_BYTES = 2**31  # a table or a cue file of text
MAX_CUE_ARRAY_BYTES = 2**34  # a .npy file
MAX_SETTINGS_FILE_BYTES = 2**18  # YAML and seqinfo.ini
MAX_YAML_VALUES = 200_000  # with aliases expanded
MAX_YAML_DEPTH = 32
MAX_NESTING = 32  # levels of JSON and XML
MAX_RECORD_CHARACTERS = 2**21  # one detection in JSON, with its mask, or one tag of XML
MAX_LABEL_FILES = 10**6  # in a folder with one for each frame
MAX_LINE_CHARACTERS = 2**17
MAX_TITLE_LINES = 1000  # above a table's first row
MIN_FRAME_RATE, MAX_FRAME_RATE = 1e-6, 10_000.0  # frames a second
MAX_SCORED_IDS = 10_000  # of the truth and the tracks together; scoring holds a matrix of them
MAX_COORDINATE = 1e12  # a box or point beyond this counts as broken
MIN_SIDE = 1e-9  # a thinner box counts as broken
MAX_TIME = 1e12  # seconds; nanosecond stamps lie beyond it

ASSUMED_FRAME_RATE = 30.0  # frames a second, where nothing gives one
