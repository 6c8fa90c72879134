/**:
  ros__parameters:
    preset: paper
    solver: joint
    roster: ["00", "07", "no"]
    use_sim_time: true
