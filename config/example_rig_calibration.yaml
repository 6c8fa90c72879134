# A rig file, with made-up cameras beside a court of 28 by 15 metres. It is not a parameter file.
frame_rate: 25
area: [-1, -1, 29, 16]
cameras:
  left:  # the corners of one half of the court, clicked in one image
    image_size: [1920, 1080]
    points:
      - {pixel: [246, 887], ground: [0, 0]}
      - {pixel: [1393, 689], ground: [14, 0]}
      - {pixel: [1017, 407], ground: [14, 15]}
      - {pixel: [403, 460], ground: [0, 15]}
  right:  # the pose of the optical frame; without the next two lines, they come from right/camera_info
    image_size: [1920, 1080]
    intrinsics: {fx: 1200, fy: 1200, cx: 960, cy: 540}
    rectified: false  # true if the detector runs on the rectified image
    pose: {position: [24, -12, 8], orientation: [0.8188, 0.1262, -0.0853, -0.5536]}
