import numpy as np

from lp_tracker._identity.joins import Groups, join


def test_joins_go_best_first_and_never_unite_tracks_that_are_present_together():
    groups = Groups(np.array([0.0, 5, 6, 10]), np.array([4.0, 8, 9, 12]))
    gains = {(0, 1): 1.0, (0, 2): 3.0, (0, 3): 2.0, (1, 2): 9.0}
    candidates = [(gain, *pair) for pair, gain in gains.items()]
    assert join(groups, candidates, lambda *pair: gains[pair], lambda *pair: None) == 2
    assert groups.all().tolist() == [0, 1, 0, 0]
