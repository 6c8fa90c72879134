# One camera, 5 m above the origin and looking straight down, with each kind of image and of calibration file.
version: 1
cameras:
  reduced:
    image_size: [400, 300]
    intrinsics: {fx: 800, fy: 800, cx: 640, cy: 360}
    binning: 2
    roi: [200, 100, 800, 600]
    pose: &down {position: [0, 0, 5], orientation: [1, 0, 0, 0]}
  rectified:
    image_size: [1280, 720]
    intrinsics: {fx: 800, fy: 800, cx: 640, cy: 360}
    distortion: [-0.3, 0.1, 0, 0]
    distortion_model: radtan
    rectified: true
    projection_matrix: [[600, 0, 640], [0, 600, 360], [0, 0, 1]]
    rectification_matrix: [[0, -1, 0], [1, 0, 0], [0, 0, 1]]
    pose: *down
  ros:
    intrinsics: camera_info.yaml
    rectified: true
    pose: *down
  left:
    intrinsics: camchain.yaml
    pose: *down
  fisheye:
    intrinsics: camchain.yaml
    kalibr_camera: cam1
    pose: *down
