/** The names that suits, skeletons and biomechanical models give to the 17 segments that carry IMUs. */

/** Ours, and a pattern of the others in lower case without separators. A sensor at a wrist or an ankle sits above it. */
const TRUNK = {
  pelvis: "pelvis|hips?|sacrum|waist|root|lumbar|lowerback",
  chest: "chest|stern|sternum|torso|thorax|trunk",
  head: "head|forehead",
};
const LIMBS = {
  shoulder: "shoulder|scapula|clavicle|collar",
  upper_arm: "upperarm|uparm|uarm|humerus",
  forearm: "forearm|lowerarm|lowarm|farm|radius|ulna|wrist|elbow",
  hand: "hand",
  thigh: "thigh|upperleg|upleg|uleg|femur",
  shank: "shank|lowerleg|lowleg|lleg|leg|tibia|shin|calf|ankle|knee",
  foot: "foot|calcn",
};
/** Words that say nothing of the place, as in `imu_pelvis_link`. */
const FILLER = /imu|sensor|xsens|mixamorig|link|frame|data|raw|[^a-z]/g;

const PATTERNS: readonly (readonly [segment: string, pattern: RegExp])[] = [
  ...Object.entries(TRUNK).map(([segment, names]) => [segment, new RegExp(`^(${names})$`)] as const),
  ...["left", "right"].flatMap((side) =>
    Object.entries(LIMBS).map(([limb, names]) => {
      const sides = `(${side}|${side[0]})`;
      return [`${side}_${limb}`, new RegExp(`^(${sides}(${names})|(${names})${sides})$`)] as const;
    }),
  ),
];

/** `LeftLowerLeg`, `tibia_l_imu` and `LTibia` are all `left_shank`. Undefined for a name that is no segment's. */
export function segmentNamed(name: string): string | undefined {
  const plain = name.toLowerCase().replace(FILLER, "");
  return PATTERNS.find(([, pattern]) => pattern.test(plain))?.[0];
}

/** Those of `names` that mean the wanted sensor. If its own name is among them, only that. */
export function namesFor(wanted: string, names: readonly string[]): string[] {
  if (names.includes(wanted)) return [wanted];
  const segment = segmentNamed(wanted);
  return segment === undefined ? [] : names.filter((name) => segmentNamed(name) === segment);
}

export function isArm(segment: string): boolean {
  return /_(upper_arm|forearm|hand)$/.test(segment);
}

export function isShank(segment: string): boolean {
  return segment.endsWith("_shank");
}
