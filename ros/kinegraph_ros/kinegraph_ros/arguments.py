"""The arguments of rig.launch.py, and what kinegraph is given for them. An empty value is one that was not given."""

import os
import shlex
from collections.abc import Mapping
from typing import NamedTuple


class Argument(NamedTuple):
    name: str
    description: str
    default: str = ""


# Each becomes the option of `kinegraph run` that has its name.
OPTIONS = (
    Argument("out", "The folder for the results", "kinegraph_out"),
    Argument("camera_topic", "The image topic of another driver; without any input, camera/image_raw"),
    Argument("video", "A video file, a folder of images, a V4L2 device or an RTSP address"),
    Argument("bag", "A bag, in place of a video"),
    Argument("imu", "For ego: an IMU file, a serial port or udp://[HOST]:PORT, in place of /imu/*/data"),
    Argument("calib", "The camera's calibration file"),
    Argument("height", "The main person's stature in metres"),
    Argument("only", "The nodes or containers that run here, separated by commas"),
    Argument("foxglove", "The port on which to serve the running graph to Foxglove"),
)

SWITCHES = (
    Argument("causal", "Write what was published while running, and skip the refinement", "false"),
    Argument("realtime", "Play a recording as if it were live", "false"),
)

ARGUMENTS = (
    Argument("rig", "The sensor set-up", "follow"),
    *OPTIONS,
    *SWITCHES,
    Argument("extra_args", "Any other options of `kinegraph run`, quoted as in a shell"),
    Argument("namespace", "The namespace of all the rig's nodes"),
    Argument("params_file", "A ROS 2 parameter file"),
    Argument("use_sim_time", "Take the time from /clock: true or false"),
)


def command_line(values: Mapping[str, str]) -> list[str]:
    """What follows `kinegraph`, up to the `--ros-args` that launch_ros adds."""
    words = ["run", values["rig"], "--transport", "ros2"]
    for option in OPTIONS:
        if values[option.name]:
            words += [_flag(option), values[option.name]]
    words += [_flag(switch) for switch in SWITCHES if _is_true(switch.name, values)]
    return words + shlex.split(values["extra_args"])


def parameters(values: Mapping[str, str]) -> list[str | dict[str, bool]]:
    """In the form that launch_ros takes. A later entry overrides an earlier one."""
    sources: list[str | dict[str, bool]] = []
    if values["params_file"]:
        # launch_ros would only warn of a missing file, and then run without it.
        if not os.path.isfile(values["params_file"]):
            raise ValueError(f"params_file: there is no file {values['params_file']}.")
        sources.append(values["params_file"])
    if values["use_sim_time"]:
        sources.append({"use_sim_time": _is_true("use_sim_time", values)})
    return sources


def _flag(argument: Argument) -> str:
    return "--" + argument.name.replace("_", "-")


def _is_true(name: str, values: Mapping[str, str]) -> bool:
    """Takes the spellings that launch's own conditions take."""
    value = values[name].lower()
    if value not in ("true", "1", "false", "0"):
        raise ValueError(f'{name}: expected true or false, found "{values[name]}".')
    return value in ("true", "1")
