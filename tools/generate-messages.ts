/**
 * Writes the .msg files of `msgs/foxglove_msgs/`, and then `msgs/generated/`, one module a package, from the .msg files
 * under `msgs/` and those of ROS 2 Jazzy.
 */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import rosmsg from "@foxglove/rosmsg";
import { messageOf } from "../lib/base/errors.ts";
import { packagePath } from "../lib/base/paths.ts";
import { foxgloveDefinitions } from "./foxglove-definitions.ts";

/** Generated with all that they nest, beside every message of kinegraph_msgs. */
const STANDARD_TYPES = [
  "diagnostic_msgs/DiagnosticArray",
  "foxglove_msgs/ImageAnnotations",
  "foxglove_msgs/SceneUpdate",
  "grid_map_msgs/GridMap",
  "hri_msgs/IdsList",
  "hri_msgs/NormalizedRegionOfInterest2D",
  "hri_msgs/Skeleton2D",
  "nav_msgs/Odometry",
  "nav_msgs/Path",
  "rcl_interfaces/Log",
  "rosgraph_msgs/Clock",
  "sensor_msgs/CameraInfo",
  "sensor_msgs/CompressedImage",
  "sensor_msgs/Image",
  "sensor_msgs/Imu",
  "sensor_msgs/MagneticField",
  "sensor_msgs/PointCloud2",
  "tf2_msgs/TFMessage",
  "vision_msgs/Detection2DArray",
  "vision_msgs/Detection3DArray",
  "visualization_msgs/MarkerArray",
];
const OWN_PACKAGE = "kinegraph_msgs";
const DEFINITION_FOLDERS = [
  packagePath("msgs"),
  packagePath("node_modules/@foxglove/rosmsg-msgs-common/msgdefs/ros2jazzy"),
];
export const GENERATED_FOLDER: string = packagePath("msgs", "generated");
export const FOXGLOVE_FOLDER: string = packagePath("msgs", "foxglove_msgs", "msg");

/** The TypeScript type of one value, and of an array of them. */
const PRIMITIVES: Record<string, readonly [string, string]> = {
  bool: ["boolean", "readonly boolean[]"],
  string: ["string", "readonly string[]"],
  byte: ["number", "Uint8Array"],
  char: ["number", "Uint8Array"],
  int8: ["number", "Int8Array"],
  uint8: ["number", "Uint8Array"],
  int16: ["number", "Int16Array"],
  uint16: ["number", "Uint16Array"],
  int32: ["number", "Int32Array"],
  uint32: ["number", "Uint32Array"],
  int64: ["bigint", "BigInt64Array"],
  uint64: ["bigint", "BigUint64Array"],
  float32: ["number", "Float32Array"],
  float64: ["number", "Float64Array"],
};

interface Field {
  readonly name: string;
  /** A primitive, or `package/Name`. */
  readonly type: string;
  readonly isArray: boolean;
  /** The value of a constant, as TypeScript. */
  readonly constant?: string;
  /** The line of the schema. */
  readonly line: string;
  readonly comment: string;
}

interface Definition {
  readonly type: string;
  readonly comment: string;
  readonly fields: readonly Field[];
}

const packageOf = (type: string): string => type.split("/")[0];
const nestedTypes = ({ fields }: Definition): string[] => [
  ...new Set(fields.map(({ type }) => type).filter((type) => !(type in PRIMITIVES))),
];

function parseField(code: string, comment: string, ownPackage: string): Field {
  const line = code.replace(/^(?=[A-Z])/, `${ownPackage}/`).replace(/\s+/, " ");
  const [{ name, isArray, value }] = rosmsg.parse(line, { ros2: true, skipTypeFixup: true })[0].definitions;
  const constant = typeof value === "bigint" ? `${value}n` : JSON.stringify(value);
  return { name, type: line.split(/[[< ]/)[0], isArray: isArray === true, constant, line, comment };
}

/** A comment belongs to the field on its line or below it. An opening block before a blank line is the message's. */
function readDefinition(type: string): Definition {
  const path = DEFINITION_FOLDERS.map((folder) => join(folder, `${type.replace("/", "/msg/")}.msg`)).find(existsSync);
  if (path === undefined) throw new Error(`there is no definition of ${type}. Add its .msg file under msgs/.`);
  const fields: Field[] = [];
  let [comment, pending] = ["", ""];
  const [ownSection] = readFileSync(path, "utf8").split(/^==/m);
  for (const [index, line] of ownSection.split(/\r?\n/).entries()) {
    const [, code = "", remark = ""] = /^((?:"[^"]*"|[^#])*)#*(.*)$/.exec(line) ?? [];
    if (packageOf(type) === OWN_PACKAGE) pending = `${pending}\n${remark.trim()}`.trim();
    if (line.trim() === "" && fields.length === 0 && comment === "") [comment, pending] = [pending, ""];
    if (code.trim() === "") continue;
    try {
      fields.push(parseField(code.trim(), pending, packageOf(type)));
    } catch (error) {
      throw new Error(`${path}, line ${index + 1}: ${messageOf(error)}`);
    }
    pending = "";
  }
  return { type, comment, fields };
}

/** Every definition comes after those that it nests. */
function collectDefinitions(types: readonly string[], found = new Map<string, Definition>()): Definition[] {
  for (const type of types) {
    if (found.has(type)) continue;
    const definition = readDefinition(type);
    collectDefinitions(nestedTypes(definition), found);
    found.set(type, definition);
  }
  return [...found.values()];
}

function renderComment(text: string): string {
  if (text === "") return "";
  return text.includes("\n") ? `/**\n * ${text.replaceAll("\n", "\n * ")}\n */\n` : `/** ${text} */\n`;
}

function renderMessage(definition: Definition, identifier: (type: string) => string): string {
  const { type, comment, fields } = definition;
  const name = basename(type);
  const members = fields
    .filter(({ constant }) => constant === undefined)
    .map((field) => {
      const [one, many] = PRIMITIVES[field.type] ?? [identifier(field.type), `readonly ${identifier(field.type)}[]`];
      return `${renderComment(field.comment)}readonly ${field.name}: ${field.isArray ? many : one};\n`;
    });
  const constants = fields
    .filter(({ constant }) => constant !== undefined)
    .map((field) => `${renderComment(field.comment)}${field.name}: ${field.constant},\n`);
  const lines = JSON.stringify(fields.map(({ line }) => line));
  const nested = nestedTypes(definition).map(identifier);
  const call = `messageType<${name}>("${type.replace("/", "/msg/")}", ${lines}, [${nested}])`;
  const value = constants.length === 0 ? call : `{\n...${call},\n${constants.join("")}} as const`;
  return `${renderComment(comment)}export interface ${name} {\n${members.join("")}}\nexport const ${name} = ${value};\n`;
}

function renderModule(name: string, definitions: readonly Definition[]): string {
  const foreign = [...new Set(definitions.flatMap(nestedTypes))].filter((type) => packageOf(type) !== name);
  const names = [...definitions.map(({ type }) => type), ...foreign].map((type) => basename(type));
  const identifier = (type: string): string => {
    const clashes = packageOf(type) !== name && names.filter((other) => other === basename(type)).length > 1;
    return clashes ? type.replace("/", "_") : basename(type);
  };
  const imports = foreign.map((type) => {
    const alias = identifier(type) === basename(type) ? "" : ` as ${identifier(type)}`;
    return `import { ${basename(type)}${alias} } from "./${packageOf(type)}.ts";\n`;
  });
  return [
    '// Written by "npm run generate". Do not edit.\n',
    `import { messageType } from "../message-type.ts";\n${imports.join("")}`,
    ...definitions.map((definition) => renderMessage(definition, identifier)),
  ].join("\n");
}

function format(file: string, source: string): string {
  const biome = packagePath("node_modules/@biomejs/biome/bin/biome");
  const command = [biome, "check", "--write", `--stdin-file-path=msgs/generated/${file}`];
  return execFileSync(process.execPath, command, { input: source, encoding: "utf8", cwd: packagePath() });
}

/** The text of every generated module, by file name. */
export function generateModules(): Map<string, string> {
  const ownFiles = readdirSync(packagePath("msgs", OWN_PACKAGE, "msg")).filter((file) => file.endsWith(".msg"));
  const ownTypes = ownFiles.sort().map((file) => `${OWN_PACKAGE}/${basename(file, ".msg")}`);
  const definitions = collectDefinitions([...STANDARD_TYPES, ...ownTypes]);
  const modules = new Map<string, string>();
  for (const name of new Set(definitions.map(({ type }) => packageOf(type)))) {
    const members = definitions.filter(({ type }) => packageOf(type) === name);
    modules.set(`${name}.ts`, format(`${name}.ts`, renderModule(name, members)));
  }
  return modules;
}

function replaceFiles(folder: string, files: ReadonlyMap<string, string>): void {
  mkdirSync(folder, { recursive: true });
  for (const file of readdirSync(folder)) if (!files.has(file)) rmSync(join(folder, file));
  for (const [file, text] of files) writeFileSync(join(folder, file), text);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  replaceFiles(FOXGLOVE_FOLDER, foxgloveDefinitions());
  replaceFiles(GENERATED_FOLDER, generateModules());
}
