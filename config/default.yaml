# The defaults, which need no tuning. Every setting is a parameter; these are the ones most often changed.
# ROS cannot read an empty list, so the lists stand here as comments.
/**:
  ros__parameters:
    preset: auto
    lag: 0.0  # seconds by which tracks_settled follows tracks
    window: 2.0  # seconds during which a cue may still arrive
    # max_gap: 3.0  # seconds; once set, it also bounds targets at rest
    late_tolerance: 1.0
    fixed_frame: ""  # on a robot that moves, odom
    transform_timeout: 1.0
    world_frame: map
    queue_size: 100
    silence_timeout: 5.0
    # sensors: [lidar, front_camera]
    # categorical_cues: [number]
    # vector_cues: [embedding]
