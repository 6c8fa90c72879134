"""The ROS 2 nodes: message conversion and synchronisation around `lp_tracker.OnlineTracker`."""
