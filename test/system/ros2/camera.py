"""A camera driver in rclpy: publishes a video as best-effort bgr8, with a latched CameraInfo that has no stamp.

Usage: camera.py VIDEO KALIBR_FILE FPS FRAMES [RATE_HZ]
Without a rate, each frame waits for the bodies of the one before.
"""

import array
import subprocess
import sys
import time

import rclpy
import yaml
from kinegraph_msgs.msg import BodyArray
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.time import Time
from sensor_msgs.msg import CameraInfo, Image

# After this long, a frame or its answer is taken to be lost.
PATIENCE_S = 10

video, calibration, fps, limit, *rate = sys.argv[1:]
with open(calibration) as file:
    lens = yaml.safe_load(file)["cam0"]
width, height = lens["resolution"]
fx, fy, cx, cy = map(float, lens["intrinsics"])

rclpy.init()
node = rclpy.create_node("usb_cam")
images = node.create_publisher(Image, "/camera/image_raw", qos_profile_sensor_data)
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
infos = node.create_publisher(CameraInfo, "/camera/camera_info", latched)
k = [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0]
infos.publish(CameraInfo(width=width, height=height, distortion_model="plumb_bob", d=[0.0] * 5, k=k))
answered = set()
node.create_subscription(BodyArray, "/humans/bodies", lambda message: answered.add(stamp_of(message)), 10)


def stamp_of(message):
    return Time.from_msg(message.header.stamp).nanoseconds


def spin_until(is_done, seconds):
    deadline = time.monotonic() + seconds
    while not is_done() and time.monotonic() < deadline:
        rclpy.spin_once(node, timeout_sec=max(0, min(0.1, deadline - time.monotonic())))


def is_matched():
    latches = [s.qos_profile.durability for s in node.get_subscriptions_info_by_topic("/camera/camera_info")]
    has_info = DurabilityPolicy.TRANSIENT_LOCAL in latches
    return has_info and images.get_subscription_count() > 0 and node.count_publishers("/humans/bodies") > 0


spin_until(is_matched, float("inf"))
decode = ["ffmpeg", "-v", "error", "-threads", "1", "-i", video, "-frames:v", limit]
decode += ["-f", "rawvideo", "-pix_fmt", "bgr24", "-"]
frames = subprocess.Popen(decode, stdout=subprocess.PIPE).stdout
count, start = 0, time.monotonic()
while pixels := frames.read(3 * width * height):
    image = Image(width=width, height=height, encoding="bgr8", step=3 * width, data=array.array("B", pixels))
    image.header.stamp = Time(nanoseconds=round(1e9 * count / float(fps))).to_msg()
    image.header.frame_id = "usb_cam"
    images.publish(image)
    count += 1
    if rate:
        spin_until(lambda: False, start + count / float(rate[0]) - time.monotonic())
    else:
        spin_until(lambda sent=image: stamp_of(sent) in answered, PATIENCE_S)
print(count, len(answered))
