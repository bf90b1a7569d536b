/** One file of IMU lines, as each of its sensors' readings in the file's own units. */
import { parse } from "node:path";
import { InputError } from "../../base/errors.ts";
import { readTextFile } from "../../base/text.ts";
import { type Columns, DEFAULT_COLUMNS, parseHeader } from "./columns.ts";
import { isEmptyLine, parseReading, type Reading } from "./reading.ts";
import type { ImuSettings } from "./settings.ts";
import { describeXsens, isXsens, type XsensExport } from "./xsens.ts";

/** A burst of noise in about one line of fifteen. Compressed data has a hundred times as many control characters. */
const MAX_DAMAGE = 0.001;
/** A column that is empty in this many rows is empty throughout. */
const PROBED_ROWS = 20;

export interface ImuTable {
  readonly path: string;
  readonly columns: Columns;
  readonly xsens: XsensExport | undefined;
  /** In the file's order, by the name in the sensor column, if there is one. */
  readonly bySensor: ReadonlyMap<string | undefined, readonly Reading[]>;
  readonly brokenLines: number;
}

/** Says where an `InputError` arose. */
export function at<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}

function findColumns(path: string, lines: readonly string[], given?: Columns): { columns: Columns; firstRow: number } {
  for (const [index, line] of lines.entries()) {
    const columns = at(`${path}, line ${index + 1}`, () => parseHeader(line));
    if (columns) return { columns: given ?? columns, firstRow: index + 1 };
  }
  if (given) return { columns: given, firstRow: 0 };
  throw new InputError(`${path}: no line names the columns. Add a header such as ${DEFAULT_COLUMNS}.`);
}

/** False for notes, lists of stamps and whatever else may lie beside a recording. */
export function holdsXsensExport(path: string): boolean {
  try {
    return isXsens(findColumns(path, readTextFile(path, MAX_DAMAGE).split("\n")).columns);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export function readImuTable(path: string, settings: ImuSettings): ImuTable {
  const lines = readTextFile(path, MAX_DAMAGE).split("\n");
  const { columns: named, firstRow } = findColumns(path, lines, settings.columns);
  // A logger that is restarted writes its header again.
  const isRow = (line: string): boolean => !isEmptyLine(line) && line !== lines[firstRow - 1];
  const rows = lines.slice(firstRow).filter(isRow);
  if (rows.length === 0)
    throw new InputError(`${path}: no sample follows the header. Check the path, or record it again.`);
  const xsens = isXsens(named)
    ? at(path, () => describeXsens(parse(path).name, lines.slice(0, firstRow), named, rows.slice(0, PROBED_ROWS)))
    : undefined;
  const columns = xsens?.columns ?? named;
  if (!columns.time) throw new InputError(`${path}: no column holds the time. Name it t.`);
  const bySensor = new Map<string | undefined, Reading[]>();
  let [broken, firstFault] = [0, ""];
  for (let index = firstRow; index < lines.length; index++) {
    if (!isRow(lines[index])) continue;
    try {
      const reading = parseReading(lines[index], columns, path, index + 1);
      if (!bySensor.get(reading.sensor)?.push(reading)) bySensor.set(reading.sensor, [reading]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      broken++;
      firstFault ||= error.message;
    }
  }
  if (broken > rows.length / 2)
    throw new InputError(`${firstFault} ${broken} of ${rows.length} lines are broken, so check the header.`);
  if (broken > 0) settings.warn(`${firstFault} Broken lines are left out: ${broken} of ${rows.length}.`);
  return { path, columns, xsens, bySensor, brokenLines: broken };
}
