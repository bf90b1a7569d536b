# All of a wearer's IMUs at one time, on their own clock. Their world has z up, and any heading.

std_msgs/Header header
SegmentReading[] readings
