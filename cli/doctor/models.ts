/** Loads each model as its node does. The imports wait until here, so that a broken ONNX Runtime is a finding. */
import { causeOf, type Finding, failed, ok, REINSTALL } from "./finding.ts";

type Load = () => Promise<unknown>;

async function loaders(): Promise<[name: string, load: Load][]> {
  const { Detector } = await import("../../lib/networks/detector.ts");
  const { KEYPOINT_MODELS, KeypointNetwork } = await import("../../lib/networks/keypoint-network.ts");
  const { MotionModel } = await import("../../lib/body/motion-model.ts");
  const { loadPosturePrior } = await import("../../lib/body/posture-prior.ts");
  const { Poser } = await import("../../lib/inertial/poser.ts");
  return [
    ["detector", async () => (await Detector.create()).close()],
    ...KEYPOINT_MODELS.map((size): [string, Load] => [
      `keypoints (${size})`,
      async () => (await KeypointNetwork.create(size)).close(),
    ]),
    ["motion model", async () => (await MotionModel.create()).close()],
    ["posture prior", async () => loadPosturePrior()],
    ["inertial poser", async () => (await Poser.create()).close()],
  ];
}

export async function checkModels(): Promise<Finding[]> {
  try {
    await import("onnxruntime-node");
  } catch (error) {
    return [
      failed(
        `ONNX Runtime does not load: ${causeOf(error)}`,
        `${REINSTALL} It needs x64 or arm64, and on Linux glibc.`,
      ),
    ];
  }
  const loaded: string[] = [];
  const faults: Finding[] = [];
  for (const [name, load] of await loaders()) {
    await load().then(
      () => loaded.push(name),
      (error) => faults.push(failed(`${name}: ${causeOf(error)}`, REINSTALL)),
    );
  }
  return loaded.length > 0 ? [ok(`loaded: ${loaded.join(", ")}`), ...faults] : faults;
}
