# Players whose team and jersey number are read now and then, on cues/team and cues/number.
/**:
  ros__parameters:
    categorical_cues: [team, number]
    lag: 1.0  # tracks_settled follows a second later, with gaps filled and identities revised
    # With the line-up known, nobody else takes a player's id.
    # roster_cues: [team, number]
    # roster: [home/4, home/7, away/7, away/23]
