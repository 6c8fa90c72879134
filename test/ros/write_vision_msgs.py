"""Write a rosidl package of the `vision_msgs` types that the node uses, for machines without ROS 2.

It is generated outside the source tree, where it cannot shadow the real package in a colcon workspace.
"""

import sys
from pathlib import Path

from lp_tracker._formats.bags.definitions import VISION_MSGS

CMAKE_LISTS = """cmake_minimum_required(VERSION 3.14)
project(vision_msgs)
foreach(package ament_cmake rosidl_default_generators std_msgs geometry_msgs)
  find_package(${package} REQUIRED)
endforeach()
file(GLOB messages RELATIVE ${PROJECT_SOURCE_DIR} msg/*.msg)
rosidl_generate_interfaces(vision_msgs ${messages} DEPENDENCIES std_msgs geometry_msgs)
ament_package()
"""
MANIFEST = """<package format="3">
  <name>vision_msgs</name>
  <version>4.1.0</version>
  <description>The detection messages of vision_msgs, for tests</description>
  <maintainer email="lp_tracker@example.com">lp_tracker</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <depend>std_msgs</depend>
  <depend>geometry_msgs</depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""

if __name__ == "__main__":
    package = Path(sys.argv[1])
    (package / "msg").mkdir(parents=True, exist_ok=True)
    (package / "CMakeLists.txt").write_text(CMAKE_LISTS)
    (package / "package.xml").write_text(MANIFEST)
    for name, fields in VISION_MSGS.items():
        (package / "msg" / f"{name}.msg").write_text("\n".join(fields) + "\n")
