"""ROS 2 bags, and the messages in them, with no ROS installed. The node shares the conversions."""

from lp_tracker._formats.bags.reading import read_bag
from lp_tracker._formats.bags.storage import is_bag
from lp_tracker._formats.bags.tracks import read_bag_tracks

__all__ = ["is_bag", "read_bag", "read_bag_tracks"]
