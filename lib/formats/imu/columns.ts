/** The header of our IMU format: which column holds what, and in which unit. docs/imu.md describes it. */
import { InputError } from "../../base/errors.ts";
import { type TimeUnit, timeUnitIn } from "../video/stamps.ts";
import { GRAVITY_M_S2 } from "./sample.ts";

export const DEFAULT_COLUMNS = "t,sensor,qx,qy,qz,qw,free_ax,free_ay,free_az";

export interface VectorColumns {
  /** As the header spells them, in the order x, y, z. */
  readonly names: readonly string[];
  /** What turns the values into SI units, if the header states their unit. */
  readonly scale: number | undefined;
}

export interface Columns {
  readonly separator: string;
  readonly names: readonly string[];
  /** A count is a whole number, so any points and commas in it part thousands. */
  readonly time: { readonly name: string; readonly unit: TimeUnit | undefined; readonly isCount?: boolean } | undefined;
  readonly sensor: string | undefined;
  /** In the order x, y, z, w, or in that of their numbers, which do not say where w is. */
  readonly quaternion: { readonly names: readonly string[]; readonly isNumbered: boolean } | undefined;
  /** In place of a quaternion: a matrix, row by row, or roll, pitch and yaw in degrees. */
  readonly rotation: { readonly names: readonly string[]; readonly kind: "matrix" | "euler" } | undefined;
  readonly angularVelocity: VectorColumns | undefined;
  readonly acceleration: VectorColumns | undefined;
  readonly freeAcceleration: VectorColumns | undefined;
  readonly magneticField: VectorColumns | undefined;
  /** The source's format prescribes SI units, so to take them for that is no guess. */
  readonly isSiByDefinition?: boolean;
}

type Units = readonly (readonly [pattern: RegExp, scale: number])[];

export const RAD_PER_DEG: number = Math.PI / 180;
const RATE_UNITS: Units = [
  [/^rad/, 1],
  [/^(deg|dps|°)/, RAD_PER_DEG],
];
const ACCELERATION_UNITS: Units = [
  [/^m(s|sec|ps|pers)(2|s)$/, 1],
  [/^g$/, GRAVITY_M_S2],
  [/^mg$/, GRAVITY_M_S2 / 1000],
];
const FIELD_UNITS: Units = [
  [/^(t|tesla)$/, 1],
  [/^ut$/, 1e-6],
  [/^nt$/, 1e-9],
  [/^(g|gauss)$/, 1e-4],
  [/^(mg|mgauss)$/, 1e-7],
];

const TIME = /^(t|time|timestamp|stamp|millis|micros|seconds)(?![a-z])/;
const SENSOR = /^(sensor|segment)([ _]?(id|name))?$/;
const STEMS = {
  quaternion: "q|quat|quat.?q|quaternion|orientation",
  angularVelocity: "g|w|gyr|gyro|angular.?velocity",
  acceleration: "a|acc|accel|acceleration|linear.?acceleration",
  freeAcceleration: "free.?(?:a|acc|accel|acceleration)",
};
const FIELD_STEMS = "m|mag|magn|magnetometer|magnetic.?field";
/** As Xsens names them. Other makers' angles differ in order and unit, so they are taken only beside a packet counter. */
const MATRIX = ["11", "12", "13", "21", "22", "23", "31", "32", "33"].map((entry) => `mat${entry}`);
const EULER_ANGLES = [
  ["roll", "pitch", "yaw"],
  ["eulerx", "eulery", "eulerz"],
];

function plain(name: string): string {
  return name.normalize("NFKC").toLowerCase().replace("μ", "u");
}

/** The columns such as `acc_x [g]` for each axis, and whatever follows the axis. Undefined if there is none of them. */
function findAxes(
  names: readonly string[],
  stems: string,
  axes: string,
): { names: string[]; units: string[] } | undefined {
  const found = [...axes].map((axis) => {
    const pattern = new RegExp(`^(?:${stems})[ ._]?${axis}(?![a-z\\d])(.*)`);
    const name = names.find((candidate) => pattern.test(plain(candidate)));
    return name === undefined ? undefined : { name, unit: plain(name).replace(pattern, "$1") };
  });
  const present = found.filter((column) => column !== undefined);
  if (present.length === 0) return undefined;
  if (present.length < axes.length) {
    const missing = axes[found.indexOf(undefined)];
    throw new InputError(`the header has ${present[0].name}, and no such column for ${missing}. Add that column.`);
  }
  return { names: present.map(({ name }) => name), units: present.map(({ unit }) => unit.replace(/[^a-z\d°]/g, "")) };
}

function findVector(names: readonly string[], stems: string, units: Units, usual: string): VectorColumns | undefined {
  const found = findAxes(names, stems, "xyz") ?? (stems === STEMS.freeAcceleration && findAxes(names, stems, "enu"));
  if (!found) return undefined;
  const scales = found.units.flatMap((unit, axis) => {
    const scale = units.find(([pattern]) => pattern.test(unit))?.[1];
    if (unit !== "" && scale === undefined) {
      throw new InputError(`the column ${found.names[axis]} has a unit that is not known. Convert it to ${usual}.`);
    }
    return scale ?? [];
  });
  if (new Set(scales).size > 1) throw new InputError(`${found.names.join(", ")} differ in unit. Give them the same.`);
  return { names: found.names, scale: scales.at(0) };
}

function findQuaternion(names: readonly string[]): Columns["quaternion"] {
  const lettered = findAxes(names, STEMS.quaternion, "xyzw");
  if (lettered) return { names: lettered.names, isNumbered: false };
  const numbered = findAxes(names, STEMS.quaternion, findAxes(names, STEMS.quaternion, "0") ? "0123" : "1234");
  if (!numbered) return undefined;
  const [first, ...rest] = numbered.names;
  // Xsens's `Quat_q0` is w.
  if (/^quat.?q0/.test(plain(first))) return { names: [...rest, first], isNumbered: false };
  return { names: numbered.names, isNumbered: true };
}

/** The columns with these names, in which only letters and digits count. Undefined unless all are there. */
function findAll(names: readonly string[], wanted: readonly string[]): string[] | undefined {
  const found = wanted.flatMap((key) => names.find((name) => plain(name).replace(/[^a-z\d]/g, "") === key) ?? []);
  return found.length === wanted.length ? found : undefined;
}

function findRotation(names: readonly string[]): Columns["rotation"] {
  const matrix = findAll(names, MATRIX);
  if (matrix) return { names: matrix, kind: "matrix" };
  const angles = findAll(names, ["packetcounter"]) && EULER_ANGLES.map((keys) => findAll(names, keys)).find(Boolean);
  return angles && { names: angles, kind: "euler" };
}

/** Only the field's direction is needed, so neither a unit that is not known nor a missing axis is a fault. */
function findMagneticField(names: readonly string[]): VectorColumns | undefined {
  const found = [..."xyz"].flatMap((axis) => findAxes(names, FIELD_STEMS, axis) ?? []);
  if (found.length < 3) return undefined;
  const scale = FIELD_UNITS.find(([pattern]) => pattern.test(found[0].units[0]))?.[1];
  return { names: found.map((column) => column.names[0]), scale };
}

/** Undefined for a line that names no measurement, such as a title. A header with a fault is an `InputError`. */
export function parseHeader(line: string): Columns | undefined {
  const text = line.replace(/^\s*(#|\/\/)/, "").trimStart();
  const separator = ["\t", ";", ",", "|"].find((candidate) => text.includes(candidate)) ?? " ";
  const names = (separator === " " ? text.trim().split(/ +(?![[(])/) : text.split(separator)).map((name) =>
    name.replaceAll('"', "").trim(),
  );
  const measurement = new RegExp(`^(${Object.values(STEMS).join("|")})[ ._]?[wxyz0-4](?![a-z\\d])`);
  if (names.filter((name) => measurement.test(plain(name))).length < 3 && !findRotation(names)) return undefined;
  const twice = names.find((name, index) => measurement.test(plain(name)) && names.indexOf(name) < index);
  if (twice) throw new InputError(`the header has ${twice} twice. Give each sensor its own lines, or its own file.`);

  const time = names.find((name) => TIME.test(plain(name)));
  const quaternion = findQuaternion(names);
  const columns: Columns = {
    separator,
    names,
    time: time === undefined ? undefined : { name: time, unit: timeUnitIn(plain(time)) },
    sensor: names.find((name) => SENSOR.test(plain(name))),
    quaternion,
    rotation: quaternion ? undefined : findRotation(names),
    angularVelocity: findVector(names, STEMS.angularVelocity, RATE_UNITS, "rad/s or deg/s"),
    acceleration: findVector(names, STEMS.acceleration, ACCELERATION_UNITS, "m/s², g or mg"),
    freeAcceleration: findVector(names, STEMS.freeAcceleration, ACCELERATION_UNITS, "m/s², g or mg"),
    magneticField: findMagneticField(names),
  };
  if (columns.freeAcceleration && !quaternion && !columns.rotation && !columns.acceleration) {
    throw new InputError(`${columns.freeAcceleration.names[0]} is of no use without an orientation. Add qx,qy,qz,qw.`);
  }
  return columns;
}

/** A header that the user gives in place of the sensor's own. */
export function givenColumns(header: string): Columns {
  const columns = parseHeader(header);
  if (columns) return columns;
  throw new InputError(`columns: expected names such as ${DEFAULT_COLUMNS}, found "${header}".`);
}
