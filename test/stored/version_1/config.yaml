version: 1
preset: auto
mode: online
lag: 0.5
frame_rate: 25
image_width: 1920
image_height: 1080
threads: 2
fill_gaps: no
smooth: false
use_cues: true
color: false
cue_weights:
  team: 0.5
roster_cues: [team, number]
roster: [red/00, red/07, blue/7]
max_identities: 12
max_summaries: 100
late_tolerance: 0.5
