# A coloured mesh of triangles, which run anticlockwise seen from free space.

std_msgs/Header header
float32[] positions  # x, y, z of each vertex
uint8[] colours  # Red, green and blue of each vertex
uint32[] triangles  # Three vertices each
