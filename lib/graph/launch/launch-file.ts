/** The form of a launch file. docs/graph.md describes every key. */
import { z } from "zod";
import { InputError } from "../../base/errors.ts";
import { readYamlFile } from "../../base/text.ts";
import { suggest } from "../suggestion.ts";

const expecting = (what: string): { error: string } => ({ error: `expected ${what}.` });

/** A mapping with these keys and no others. */
function mapping<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `unknown key "${issue.keys[0]}". ${suggest(issue.keys[0], keys)}`
        : `expected a mapping with the keys ${keys.join(", ")}.`,
  });
}

const TEXT = z.string(expecting("text"));
const SCALAR = z.union([z.string(), z.number(), z.boolean()], expecting("text, a number, true or false"));
const VALUE = z.union([SCALAR, z.array(SCALAR)], expecting("text, a number, true, false or a list of them"));
const BY_NAME = expecting('lines of "name: value"');

const ARGUMENT = mapping({
  default: VALUE.optional(),
  required: z.boolean(expecting("true or false")).optional(),
  help: TEXT.optional(),
});

const NODE = mapping({
  type: TEXT,
  name: TEXT.optional(),
  namespace: TEXT.optional(),
  container: TEXT.optional(),
  if: VALUE.optional(),
  unless: VALUE.optional(),
  remap: z.record(z.string(), TEXT, BY_NAME).nullish(),
  parameters: z.record(z.string(), VALUE, BY_NAME).nullish(),
});

const LAUNCH_FILE = mapping({
  args: z.record(z.string(), ARGUMENT.nullable(), BY_NAME).nullish(),
  parameter_files: z.array(TEXT, expecting("a list of files")).nullish(),
  nodes: z.array(NODE, expecting("a list of nodes")),
});

export type LaunchValue = z.infer<typeof VALUE>;
export type NodeEntry = z.infer<typeof NODE>;
export type LaunchFile = z.infer<typeof LAUNCH_FILE>;

export function readLaunchFile(path: string): LaunchFile {
  const result = LAUNCH_FILE.safeParse(readYamlFile(path));
  if (result.success) return result.data;
  // A misspelt key is also a missing one, and the spelling is the better thing to tell.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const place = issue.path.map((key) => (typeof key === "number" ? `entry ${key + 1}` : String(key)));
  throw new InputError(`${[path, ...place].join(", ")}: ${issue.message}`);
}
