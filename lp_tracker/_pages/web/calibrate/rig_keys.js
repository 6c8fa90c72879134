// The keys of a rig file, in the order in which they are saved. A test holds them to those of rig_file.py.

export const RIG_KEYS = ["frame_rate", "area"];
export const CLOCK_KEYS = ["frame_rate", "time_offset"];
export const FORMS = ["pose", "homography", "points"];
export const LENS_KEYS = [
  ...["intrinsics", "kalibr_camera", "distortion", "distortion_model"],
  ...["binning", "roi", "rectified", "projection_matrix", "rectification_matrix"],
];
export const CAMERA_KEYS = ["image_size", ...CLOCK_KEYS, ...LENS_KEYS, ...FORMS];
export const TYPED_COMMENT = "# Typed in lp-tracker calibrate";
export const PLAN_COMMENT = "# Plan in lp-tracker calibrate:";
