import { InputError } from "../../base/errors.ts";
import type { Columns } from "./columns.ts";
import { sensorName } from "./sample.ts";
import type { SensorMap } from "./sensor-map.ts";

/** What recordings and live streams are both read with. */
export interface ImuSettings {
  /** The sensors to keep, which the source may know by other usual names. By default, all. */
  readonly sensors?: readonly string[] | undefined;
  /** In place of the source's own header. */
  readonly columns?: Columns | undefined;
  /** By default, a recording's own `sensors.json`. */
  readonly sensorMap?: SensorMap | undefined;
  /** Added to every stamp. */
  readonly offsetNs?: bigint | undefined;
  readonly warn: (text: string) => void;
}

/** Whose samples they are when the lines name no sensor. */
export function unnamedSensor({ sensors }: ImuSettings): string {
  return sensors?.length === 1 ? sensors[0] : "base";
}

export function checkSensorNames(sensors: readonly string[]): void {
  if (sensors.length === 0) throw new InputError("sensors: the list is empty. Leave it out to get every sensor.");
  const stray = sensors.find((sensor) => sensor === "" || sensor !== sensorName(sensor));
  if (stray === undefined) return;
  throw new InputError(`sensors: "${stray}" cannot stand in a topic's name. Write "${sensorName(stray) || "base"}".`);
}
