/** One line of our IMU format, still in its own units. */
import { parse } from "csv-parse/sync";
import type { Quaternion } from "../../geometry/so3.ts";
import * as so3 from "../../geometry/so3.ts";
import type { Vec3 } from "../../geometry/vec3.ts";
import { Row } from "../results/table.ts";
import { parseBillionths } from "../video/stamps.ts";
import { type Columns, RAD_PER_DEG, type VectorColumns } from "./columns.ts";
import { sensorName } from "./sample.ts";

/** Two decimals leave a quaternion's length within 0.01 of 1. Further off, a digit is wrong, or the columns are. */
const UNIT_LENGTH_TOLERANCE = 0.05;
/** As a spreadsheet groups thousands. */
const GROUPED = /^\d{1,3}([., ']\d{3})+$/;

export interface Reading {
  /** Undefined without a sensor column. */
  readonly sensor: string | undefined;
  /** In billionths of the column's unit. */
  readonly time: bigint | undefined;
  /** In the order of `Columns.quaternion`. That of a `Columns.rotation` has w last. */
  readonly quaternion: Quaternion | undefined;
  readonly angularVelocity: Vec3 | undefined;
  readonly acceleration: Vec3 | undefined;
  readonly freeAcceleration: Vec3 | undefined;
  readonly magneticField?: Vec3 | undefined;
}

/** Blank lines, comments and a spreadsheet's empty rows. */
export function isEmptyLine(line: string): boolean {
  return /^[\s,;|"]*(#|\/\/|$)/.test(line);
}

export function isAscii(text: string): boolean {
  return /^[\t -~]*$/.test(text);
}

/** A stray quotation mark must cost only its own line, so each is split by itself. */
export function cellsOf(line: string, { separator, names }: Columns): string[] {
  let cells = separator === " " ? line.trim().split(/\s+/) : line.split(separator);
  if (line.includes('"')) {
    [cells = []] = parse(line, { delimiter: separator, trim: true, relax_quotes: true, skip_records_with_error: true });
  }
  cells = cells.map((cell) => (isAscii(cell) ? cell : cell.normalize("NFKC").replaceAll("−", "-")).trim());
  // Firmware often ends a line with a separator, and a spreadsheet pads it with several.
  while (cells.length > names.length && cells.at(-1) === "") cells.pop();
  return cells.length === names.length - 1 && names.at(-1) === "" ? [...cells, ""] : cells;
}

function vectorIn(row: Row, columns: VectorColumns | undefined): Vec3 | undefined {
  return columns && [row.number(columns.names[0]), row.number(columns.names[1]), row.number(columns.names[2])];
}

function quaternionIn(row: Row, names: readonly string[]): Quaternion {
  const [a, b, c, d] = names.map((name) => row.number(name));
  const length = Math.hypot(a, b, c, d);
  if (Math.abs(length - 1) <= UNIT_LENGTH_TOLERANCE) return [a / length, b / length, c / length, d / length];
  throw row.fault(`expected a unit quaternion in ${names.join(", ")}, found one of length ${length.toPrecision(3)}.`);
}

function rotationIn(row: Row, { names, kind }: NonNullable<Columns["rotation"]>): Quaternion {
  const values = names.map((name) => row.number(name));
  if (kind === "euler") {
    const [roll, pitch, yaw] = values.map((degrees) => degrees * RAD_PER_DEG);
    return so3.toQuaternion(so3.fromRollPitchYaw(roll, pitch, yaw));
  }
  const quaternion = so3.toQuaternion(values);
  const nearest = so3.fromQuaternion(quaternion);
  if (values.every((entry, index) => Math.abs(entry - nearest[index]) <= UNIT_LENGTH_TOLERANCE)) return quaternion;
  throw row.fault(`expected a rotation matrix in ${names[0]} to ${names[8]}, found ${values.join(", ")}.`);
}

/** A magnetometer is often slower than the rest, and leaves its cells empty in between. */
function fieldIn(row: Row, columns: VectorColumns | undefined): Vec3 | undefined {
  const [x, y, z] = columns?.names.map((name) => Number(row.text(name).replace(",", ".") || Number.NaN)) ?? [];
  return Number.isFinite(x + y + z) ? [x, y, z] : undefined;
}

function timeIn(row: Row, { name, isCount }: NonNullable<Columns["time"]>): bigint {
  const text = row.text(name);
  const time = parseBillionths(isCount && GROUPED.test(text) ? text.replace(/\D/g, "") : text.replace(",", "."));
  if (time !== undefined) return time;
  throw row.fault(`expected a number for ${name}, found ${JSON.stringify(text.slice(0, 30))}.`);
}

function sensorIn(row: Row, name: string): string {
  const sensor = sensorName(row.text(name));
  // A topic's name is ASCII, and to drop the other letters could merge two sensors.
  if (sensor !== "" && isAscii(row.text(name))) return sensor;
  throw row.fault(`expected a name in ASCII for ${name}, found ${JSON.stringify(row.text(name))}.`);
}

/** A broken line is an `InputError` that names the place and the column. */
export function parseReading(line: string, columns: Columns, source: string, lineNumber: number): Reading {
  const row = new Row(source, lineNumber, columns.names, cellsOf(line, columns));
  return {
    sensor: columns.sensor === undefined ? undefined : sensorIn(row, columns.sensor),
    time: columns.time && timeIn(row, columns.time),
    quaternion: columns.quaternion
      ? quaternionIn(row, columns.quaternion.names)
      : columns.rotation && rotationIn(row, columns.rotation),
    angularVelocity: vectorIn(row, columns.angularVelocity),
    acceleration: vectorIn(row, columns.acceleration),
    freeAcceleration: vectorIn(row, columns.freeAcceleration),
    magneticField: fieldIn(row, columns.magneticField),
  };
}
