/** `sensors.json`, which says where each sensor of a recording was worn: `{ "00B45C2D": "pelvis" }`. */
import { InputError } from "../../base/errors.ts";
import { parseYaml, readTextFile } from "../../base/text.ts";
import { segmentNamed } from "../../inertial/segment-names.ts";
import { sensorName } from "./sample.ts";

export const SENSOR_MAP_NAME = "sensors.json";

/** From each id, as `idKey` writes it, to a sensor's name. */
export type SensorMap = ReadonlyMap<string, string>;

/** Letter case and separators do not count, as in `D4:22:CD:00:36:03`. */
function idKey(id: string): string {
  return sensorName(id)
    .replace(/^imu_(?=\d)/, "")
    .replaceAll("_", "");
}

export function readSensorMap(path: string): SensorMap {
  const data = parseYaml(readTextFile(path).replace(/^[ \t]*\/\/.*/gm, ""), path);
  const form = 'Write it as { "00B45C2D": "pelvis", "00B45C29": "head" }.';
  if (typeof data !== "object" || data === null || Array.isArray(data)) {
    throw new InputError(`${path}: expected each sensor's id with its segment. ${form}`);
  }
  // A spare sensor may be listed without a place.
  const pairs = Object.entries(data)
    .filter(([, value]) => value !== null && value !== "")
    .map(([key, value]) => {
      if (typeof value === "string" && sensorName(value) !== "") return [key, value];
      throw new InputError(`${path}: expected a name for ${key}, found ${JSON.stringify(value).slice(0, 30)}. ${form}`);
    });
  const segmentsIn = (side: number): number => pairs.filter((pair) => segmentNamed(pair[side])).length;
  const isReversed = segmentsIn(0) > 0 && segmentsIn(1) === 0;
  const idOf = new Map<string, string>();
  for (const [id, name] of pairs.map((pair) => (isReversed ? pair.toReversed() : pair))) {
    const other = idOf.get(sensorName(name));
    if (other !== undefined)
      throw new InputError(`${path}: ${other} and ${id} are both ${name}. Give each its own name.`);
    idOf.set(sensorName(name), id);
  }
  return new Map([...idOf].map(([name, id]) => [idKey(id), name]));
}

/** The name of the first of `ids` that the map holds. */
export function mappedName(map: SensorMap | undefined, ids: readonly string[]): string | undefined {
  return ids.map((id) => map?.get(idKey(id))).find(Boolean);
}
