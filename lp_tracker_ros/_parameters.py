"""Settings as declared parameters."""

import difflib
import sys
from collections.abc import Collection, Mapping
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from lp_tracker._settings.declare import Setting

_ROS_PARAMETERS = ("use_sim_time", "start_type_description_service", "qos_overrides.")
_LARGEST_INTEGER = 2**63 - 1


def declare(node: Node, settings: Mapping[str, Setting], changeable: Collection[str] = ()) -> dict[str, Any]:
    """Declare `settings`, and return their checked values.

    The node must have declared its overrides automatically. That shows misspelt ones, and lets each value pass the
    setting's own check, which takes `1` for `1.0` and gives its reason.
    """
    given = {name: parameter.value for name, parameter in node.get_parameters_by_prefix("").items()}
    for name in given:
        if name not in settings and not name.startswith(_ROS_PARAMETERS):
            # No refusal: a parameter file for `/**` also holds the parameters of other nodes.
            (nearest,) = difflib.get_close_matches(name, settings, n=1, cutoff=0)
            node.get_logger().warning(f"unknown parameter {name!r} is ignored; the nearest is {nearest!r}")
    values = {}
    for name, setting in settings.items():
        if name in given:
            node.undeclare_parameter(name)
        values[name] = setting.default if given.get(name) is None else setting.checked(name, given[name])
        # ROS takes an empty list for one of bytes.
        value = (list(values[name]) or [""]) if isinstance(setting.default, tuple) else values[name]
        node.declare_parameter(name, value, _descriptor(setting, name in changeable), ignore_override=True)
    return values


def _descriptor(setting: Setting, changeable: bool) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=setting.help, read_only=not changeable, dynamic_typing=changeable)
    if setting.choices:
        descriptor.additional_constraints = f"One of {', '.join(setting.choices)}."
    if type(setting.default) is float:
        high = float(min(setting.high, sys.float_info.max))
        descriptor.floating_point_range = [FloatingPointRange(from_value=float(setting.low), to_value=high)]
    if type(setting.default) is int:
        largest = int(min(setting.high, _LARGEST_INTEGER))
        descriptor.integer_range = [IntegerRange(from_value=int(setting.low), to_value=largest)]
    return descriptor
