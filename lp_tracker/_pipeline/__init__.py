"""Joins the stages: detections → Source → nodes → Associator → tracks → identities → trajectories."""
