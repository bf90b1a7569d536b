import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../base/errors.ts";
import { formatStamp } from "../base/time.ts";
import { type CameraSample, readCameraTum } from "../formats/results/camera-tum.ts";
import { readMapPly } from "../formats/results/map-ply.ts";
import { type PartialPersonSample, readPeopleCsv } from "../formats/results/people-csv.ts";
import { readColumns } from "../formats/results/table.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { type CameraScore, describePath, scoreCamera } from "./camera.ts";
import type { Figures } from "./figures.ts";
import { scoreFootDepth } from "./foot-depth.ts";
import { scoreMap } from "./map.ts";
import { alignPeople, scorePeople } from "./people.ts";
import { describePeople } from "./plausibility.ts";
import { type ScoredFrame, scoredFrames } from "./scored-body.ts";
import { inOrderOfTime } from "./timeline.ts";
import { readTrueScene, type TrueScene } from "./true-scene.ts";

interface Results {
  readonly path?: readonly CameraSample[];
  readonly people?: readonly ScoredFrame[];
  /** The same, with every joint. */
  readonly samples?: readonly PartialPersonSample[];
}

function readResults(folder: string, wanted: string): Results {
  const [cameraFile, peopleFile] = [join(folder, "camera.tum"), join(folder, "people.csv")];
  const path = existsSync(cameraFile) ? inOrderOfTime(readCameraTum(cameraFile)) : undefined;
  const samples = existsSync(peopleFile) ? readPeopleCsv(peopleFile) : undefined;
  if (path || samples) return { path, samples, people: samples && scoredFrames(samples) };
  const cause = existsSync(folder) ? "holds neither camera.tum nor people.csv" : "no such folder";
  throw new InputError(`${folder}: ${cause}. Give ${wanted}.`);
}

function span(path: readonly CameraSample[]): string {
  return `${formatStamp(path[0].stampNs)} to ${formatStamp(path[path.length - 1].stampNs)} s`;
}

/** The recording's frames are those of a `times.txt` beside the truth folder, or else those of the true path. */
function frameStamps(truthFolder: string, truePath: readonly CameraSample[]): bigint[] {
  const timesFile = join(truthFolder, "..", "times.txt");
  return existsSync(timesFile)
    ? readColumns(timesFile, ["t"]).map((row) => row.stampNs())
    : truePath.map(({ stampNs }) => stampNs);
}

function mapFigures(truthFolder: string, outputDir: string, scene: TrueScene, camera: CameraScore): Figures {
  const [seenFile, mapFile] = [join(truthFolder, "surface.xyz"), join(outputDir, "map.ply")];
  if (!existsSync(seenFile) || !existsSync(mapFile)) return {};
  const seen = readColumns(seenFile, ["x", "y", "z"]).map(
    (row): Vec3 => [row.number("x"), row.number("y"), row.number("z")],
  );
  const { positions } = readMapPly(mapFile);
  const vertices = Array.from({ length: positions.length / 3 }, (_, at) =>
    se3.apply(camera.T_truth_output, vec3.at(positions, at)),
  );
  return scoreMap(vertices, scene, seen, camera.walked);
}

/** The figures of a run's output folder. `truthDir` is a folder of true results, or a recording that has one in `truth/`. */
export function evaluate(truthDir: string, outputDir: string): Figures {
  const truthFolder = existsSync(join(truthDir, "truth")) ? join(truthDir, "truth") : truthDir;
  const truth = readResults(truthFolder, "a folder of true results, or a recording that has one in truth/");
  const { path, people, samples } = readResults(outputDir, "the output folder of a run");
  const sceneFile = join(truthFolder, "scene.json");
  const truthIsLevel = existsSync(sceneFile);
  const scene = truthIsLevel ? readTrueScene(sceneFile) : undefined;

  let camera: CameraScore | undefined;
  if (truth.path?.length && path?.length) {
    camera = scoreCamera(truth.path, path, frameStamps(truthFolder, truth.path), truthIsLevel);
    if (!camera)
      throw new InputError(
        `${join(outputDir, "camera.tum")}: no stamp matches the truth's (${span(path)} against ${span(truth.path)}). Run again with the recording's own stamps.`,
      );
  }
  // The cameras' alignment would lift or tilt the feet by the error of the camera's height, which is not theirs.
  const T_level = truth.people && people && alignPeople(truth.people, people, camera?.T_truth_output);
  // A run on IMUs alone has a world of its own, but no camera path to find it by.
  const world = camera ?? (path?.length === 0 && T_level ? { T_truth_output: T_level, travels: false } : undefined);
  return {
    ...(path && describePath(path)),
    ...camera?.figures,
    ...(truth.people && people && scorePeople(truth.people, people, world)),
    ...(scene && samples && T_level && scoreFootDepth(samples, scene, T_level)),
    ...(scene && camera && mapFigures(truthFolder, outputDir, scene, camera)),
    ...(people && describePeople(people, path ?? [])),
  };
}
