_target_: lp_tracker.plugins.tracklab.LabelPropagation

# Columns that are used as cues where the pipeline has them. In a list of your own, a missing one gives a warning.
cues: [jersey_number, team, embeddings]

# Any setting of lp_tracker, such as {frame_rate: 25, color: true}, or the path of a file of them.
config: {}

# Smooth bbox_ltwh, and fill gaps with new rows.
as_tracks: false
