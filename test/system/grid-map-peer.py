"""Prints x, y and each layer's value for every cell of a bag's first GridMap, by grid_map's own conventions."""

import json
import sys
from pathlib import Path

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

# The fields of the ROS 2 package. The definitions in the bag are not used.
DEFINITIONS = {
    "GridMapInfo": "float64 resolution; float64 length_x; float64 length_y; geometry_msgs/Pose pose",
    "GridMap": "std_msgs/Header header; GridMapInfo info; string[] layers; string[] basic_layers; "
    "std_msgs/Float32MultiArray[] data; uint16 outer_start_index; uint16 inner_start_index",
}

store = get_typestore(Stores.ROS2_JAZZY)
for name, fields in DEFINITIONS.items():
    store.register(get_types_from_msg(fields.replace("; ", "\n"), f"grid_map_msgs/msg/{name}"))
with AnyReader([Path(sys.argv[1])]) as reader:
    connection, _, data = next(reader.messages())
    grid = store.deserialize_cdr(data, connection.msgtype)

info = grid.info
lengths = np.array([info.length_x, info.length_y])
shape = np.round(lengths / info.resolution).astype(int)
unwrapped = (np.indices(shape).reshape(2, -1).T - [grid.outer_start_index, grid.inner_start_index]) % shape
places = [info.pose.position.x, info.pose.position.y] + lengths / 2 - info.resolution * (unwrapped + 0.5)
cells = {"x": places[:, 0], "y": places[:, 1]}
for name, layer in zip(grid.layers, grid.data, strict=True):
    dimensions = [(dimension.label, dimension.size, dimension.stride) for dimension in layer.layout.dim]
    assert dimensions == [("column_index", shape[1], shape.prod()), ("row_index", shape[0], shape[0])]
    cells[name] = layer.data[layer.layout.data_offset :].reshape(shape, order="F").ravel()
print(json.dumps({name: values.tolist() for name, values in cells.items()}))
