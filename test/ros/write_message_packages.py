"""Write rosidl packages of the messages that the node uses and no wheel holds, for machines without ROS 2.

They are generated outside the source tree, where they cannot shadow the real packages in a colcon workspace.
"""

import sys
from pathlib import Path

from lp_tracker._formats.bags.definitions import VISION_MSGS

PACKAGES = {"vision_msgs": VISION_MSGS, "tf2_msgs": {"TFMessage": ("geometry_msgs/TransformStamped[] transforms",)}}
CMAKE_LISTS = """cmake_minimum_required(VERSION 3.14)
project(NAME)
foreach(package ament_cmake rosidl_default_generators std_msgs geometry_msgs)
  find_package(${package} REQUIRED)
endforeach()
file(GLOB messages RELATIVE ${PROJECT_SOURCE_DIR} msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES std_msgs geometry_msgs)
ament_package()
"""
MANIFEST = """<package format="3">
  <name>NAME</name>
  <version>0.0.0</version>
  <description>Some messages of NAME, for tests</description>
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
    for name, messages in PACKAGES.items():
        package = Path(sys.argv[1]) / name
        (package / "msg").mkdir(parents=True, exist_ok=True)
        (package / "CMakeLists.txt").write_text(CMAKE_LISTS.replace("(NAME)", f"({name})"))
        (package / "package.xml").write_text(MANIFEST.replace("NAME", name))
        for message, fields in messages.items():
            (package / "msg" / f"{message}.msg").write_text("\n".join(fields) + "\n")
