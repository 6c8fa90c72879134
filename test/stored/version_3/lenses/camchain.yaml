cam0:
  cam_overlaps: [1]
  camera_model: pinhole
  distortion_coeffs: [-0.25, 0.0, 0.0, 0.0]
  distortion_model: radtan
  intrinsics: [800.0, 800.0, 640.0, 360.0]
  resolution: [1280, 720]
  rostopic: /left/image_raw
cam1:
  T_cn_cnm1:
  - [1.0, 0.0, 0.0, -0.1]
  - [0.0, 1.0, 0.0, 0.0]
  - [0.0, 0.0, 1.0, 0.0]
  - [0.0, 0.0, 0.0, 1.0]
  cam_overlaps: [0]
  camera_model: pinhole
  distortion_coeffs: [0.0, 0.0, 0.0, 0.0]
  distortion_model: equidistant
  intrinsics: [400.0, 400.0, 640.0, 360.0]
  resolution: [1280, 720]
  rostopic: /right/image_raw
