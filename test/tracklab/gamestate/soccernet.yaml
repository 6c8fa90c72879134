# Stands in for sn-gamestate's configuration: the same names and order, and a batch size for whichever tracker is chosen.
defaults:
  - dataset: soccernet_gs
  - eval: trackeval
  - engine: offline
  - modules/track: oc_sort
  - _self_

pipeline: [bbox_detector, reid, track, pitch, calibration, jersey_number_detect, tracklet_agg, team, team_side]
modules:
  bbox_detector: {_target_: stand_ins.Detector, batch_size: 50}
  reid: {_target_: stand_ins.Reid, batch_size: 500}
  track: {batch_size: 64}
  pitch: {_target_: stand_ins.Pitch, batch_size: 50}
  calibration: {_target_: stand_ins.Calibration, batch_size: 50}
  jersey_number_detect: {_target_: stand_ins.NumberReader, batch_size: 500}
  tracklet_agg: {_target_: tracklab.wrappers.MajorityVoteTracklet, cfg: {attributes: [jersey_number, role]}}
  team: {_target_: stand_ins.Teams}
  team_side: {_target_: stand_ins.Sides}

dataset: {eval_set: valid, nvid: -1, vids_dict: {valid: []}}
eval:
  dataset_path: ${dataset.dataset_path}
  cfg: {save_gt: false, eval: {USE_PARALLEL: true, PLOT_CURVES: false, BREAK_ON_ERROR: true}}
visualization: {_target_: tracklab.callbacks.Callback}
state: {load_file: null, save_file: states/match.pklz}

project_dir: ${hydra:runtime.cwd}
data_dir: ${project_dir}/data
num_cores: 0
test_tracking: true
eval_tracking: true
print_config: false
use_rich: false
use_wandb: false
hydra:
  job: {chdir: true}
  run: {dir: "outputs/${now:%H-%M-%S-%f}"}
