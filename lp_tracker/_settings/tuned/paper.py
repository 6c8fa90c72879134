"""What the paper leaves open, and no setting covers. Times are in frames, as there."""

HALF_FRAME = 0.5  # frames by which windows are widened, since times are never quite regular
SUCCESSIVE_FRAMES = 1.5  # frames; the longest step inside a tracklet, for the same reason
RATE_INTERVALS = 31  # intervals, the last ones, whose median gives a frame rate that nobody stated
MAX_GATED_FRAMES = 500.0  # frames; nothing is gated across more, so one stray coordinate cannot make the work quadratic

MAX_COMPARED = 2048  # readings that a vector is compared with, which bounds the work
MAX_COEXISTING_PAIRS = 4096  # pairs of coexisting readings, enough to estimate a cue's radius
COEXISTING_OFFSETS = 8  # readings that each is paired with, so that the pairs spread over the recording
NEGLIGIBLE_WEIGHT = 1e-4  # share of a node's edges; a lighter edge decides nothing
REMEMBERED_DISTANCES = 2048  # distances from which σ is estimated, which bounds the memory
MIN_DISTANCES = 20  # distances of each kind before that, so that a median means something

LABELS_PER_NODE = 4  # labels; a node keeps its most likely ones, which is the exact minimum at that sparsity
MIN_LABELS = 48  # labels, m, of the joint solver; targets that never meet may share one, and are told apart afterwards
LABELS_PER_TARGET = 4  # labels for each target that is present at once, so that none has to share with a neighbour
WEAKEST_ANNEALING = 1e-3  # share of the full strength at which annealing starts, so that labels set gradually
ANNEALING_STAGES = 12  # strengths, in equal ratios
ANNEALING_STEPS = 60  # steps at each strength, in which a label spreads along a track
ANNEALING_MOMENTUM = 0.9  # share of a step that carries on, which speeds that up
ANNEALING_NOISE = 0.01  # share of a start that is random rather than uniform, to break the symmetry
ANNEALING_FRAMES = 10.0  # frames; exclusion across more adds work and little else
