# Two cameras over a basketball court: left/detections and right/detections in, tracks_3d out.
/**:
  ros__parameters:
    rig_file: package://lp_tracker/config/example_rig_calibration.yaml
    cameras: [left, right]
    world_frame: map
    target_height: 1.9
