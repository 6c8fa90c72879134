"""Which of a detector's boxes are tracked. Scores differ by model, so each cut is relative to those in the video."""

DUPLICATE_OVERLAP = 0.7  # IoU above which the weaker of two boxes is a duplicate, whatever their classes
LEAST_SHARE_OF_BEST = 0.25  # of the best score; a sigmoid head fills every frame with weaker clutter
LEAST_SHARE_OF_ODDS = 1 / 30  # of a class's typical odds; a softmax head gives its clutter up to 0.9
HIGHEST_TYPICAL_SCORE = 0.997  # probability; a higher one says no more, and would cut off half-hidden targets
UNSURE_SCORE = 0.5  # probability; if no box in a video reaches it, they may all be clutter
