"""ROS 1 bags, and ROS 2 bags in MCAP or SQLite: the IMU, magnetometer and GPS topics."""

import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from odograph._core import InputError
from odograph.formats._column_table import column_tables, held_columns
from odograph.formats._extras import extra, read_by_library
from odograph.formats._limits import MAX_HELD_VALUES
from odograph.formats._member import Member
from odograph.formats._table import NoTableError, Table

_NANOSECOND = 1e-9


def _vector(vector: Any, covariance: Any) -> tuple[float, ...]:
    """A covariance that starts with -1 says that the sensor does not measure this."""
    return (math.nan,) * 3 if covariance[0] == -1 else (vector.x, vector.y, vector.z)


def _imu(message: Any) -> tuple[float, ...]:
    acc = _vector(message.linear_acceleration, message.linear_acceleration_covariance)
    return acc + _vector(message.angular_velocity, message.angular_velocity_covariance)


def _field(message: Any) -> tuple[float, ...]:
    return _vector(message.magnetic_field, message.magnetic_field_covariance)


def _fix(message: Any) -> tuple[float, ...]:
    if message.status.status < 0:
        return (math.nan,) * 3
    variance_m2 = float(message.position_covariance[0]) + float(message.position_covariance[4])
    accuracy_m = math.sqrt(variance_m2) if variance_m2 > 0 else math.nan
    return message.latitude, message.longitude, accuracy_m


def _axes(name: str, unit: str) -> list[str]:
    return [f"{name}.{axis} {unit}".strip() for axis in "xyz"]


#: The columns of each type of message. By REP 145, linear_acceleration includes gravity.
#: Drivers disagree on the magnetometer's unit, so that is found from its size.
_MESSAGES: dict[str, tuple[list[str], Callable[[Any], tuple[float, ...]]]] = {
    "sensor_msgs/msg/Imu": (_axes("acc", "(m/s2)") + _axes("gyr", "(rad/s)"), _imu),
    "sensor_msgs/msg/MagneticField": (_axes("mag", ""), _field),
    "sensor_msgs/msg/NavSatFix": (["latitude", "longitude", "accuracy (m)"], _fix),
}


def bag_tables(members: list[Member], is_ros1: bool) -> list[Table]:
    """The members are the parts of one recording, in order."""
    topics: dict[tuple[str, str], array[float]] = defaultdict(lambda: array("d"))
    held = 0
    for member in members:
        for topic, kind, row in _rows(member, is_ros1):
            topics[topic, kind].extend(row)
            if (held := held + len(row)) > MAX_HELD_VALUES:
                raise InputError(
                    f"its sensors give more than the limit of {MAX_HELD_VALUES // 10**6} million "
                    "values: split the bag"
                )
    if not any(kind.endswith("Imu") for _, kind in topics):
        raise NoTableError("the bag holds no sensor_msgs/Imu messages: record the IMU's topic too")
    tables = []
    for (topic, kind), values in topics.items():
        names = ["time (s)", *_MESSAGES[kind][0]]
        received_s, stamps_s, *rest = np.frombuffer(values).reshape(-1, len(names) + 1).T
        # Some drivers leave the header's stamp at zero.
        columns = [stamps_s if stamps_s[-1] != stamps_s[0] else received_s, *rest]
        for first in range(len(names) - 3, 0, -3):
            # Some cameras give each sensor a topic of its own, with zeros for the other.
            if not any(np.nan_to_num(cells).any() for cells in columns[first : first + 3]):
                del names[first : first + 3], columns[first : first + 3]
        part, name = members[0].part(topic), "ROS 1 bag" if is_ros1 else "ROS 2 bag"
        for table in column_tables(part, name, names, held_columns(columns), len(stamps_s)):
            table.device = topic
            tables.append(table)
    return tables


def _rows(member: Member, is_ros1: bool) -> Iterator[tuple[str, str, tuple[float, ...]]]:
    """Each message's topic and type, and its time of receipt, its stamp and its values."""
    bags = extra("rosbags.rosbag1" if is_ros1 else "rosbags.rosbag2", "ros", "a ROS bag")
    types = extra("rosbags.typesys", "ros", "a ROS bag")
    if member.path is None or (not is_ros1 and member.path.suffix not in (".mcap", ".db3")):
        raise InputError(
            "a ROS bag is read only from a file on disk, and one of ROS 2 must end in .mcap or "
            ".db3: unpack or rename it"
        )
    # The library makes code of a definition, so the standard ones are used and never the bag's own.
    store = types.get_typestore(types.Stores.ROS1_NOETIC if is_ros1 else types.Stores.ROS2_HUMBLE)
    decode = store.deserialize_ros1 if is_ros1 else store.deserialize_cdr
    remedy = "try rosbag reindex" if is_ros1 else "try mcap recover, or ros2 bag reindex"
    with read_by_library("the bag", remedy), bags.Reader(member.path) as reader:
        wanted = [each for each in reader.connections if each.msgtype in _MESSAGES]
        for connection, received_ns, data in reader.messages(wanted) if wanted else ():
            message = decode(data, connection.msgtype)
            stamp_s = message.header.stamp.sec + _NANOSECOND * message.header.stamp.nanosec
            values = _MESSAGES[connection.msgtype][1](message)
            yield (
                connection.topic,
                connection.msgtype,
                (_NANOSECOND * received_ns, stamp_s, *values),
            )
