import { expect, test } from "vitest";
import { segmentNamed } from "../../lib/inertial/segment-names.ts";

test.each([
  ["pelvis", "hips Pelvis pelvis_imu sacrum mixamorig:Hips"],
  ["head", "Head imu_head_link"],
  ["left_forearm", "l_lower_arm LeftForeArm radius_l_imu left_wrist LFArm"],
  ["right_forearm", "RightLowerArm r_forearm forearm.R"],
  ["left_shank", "LeftLowerLeg tibia_l LTibia left_shin LeftLeg l_leg"],
  ["right_shank", "RTibia tibia_r_imu right_lower_leg calf_r"],
  ["right_thigh", "femur_r RFemur RightUpLeg"],
  [undefined, "femur forearm lower_leg left_hip base imu_3 headlamp"],
])("%s is also %s", (segment, names) => {
  expect(names.split(" ").map(segmentNamed)).toEqual(names.split(" ").map(() => segment));
});
