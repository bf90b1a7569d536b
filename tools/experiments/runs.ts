/**
 * Runs the built `follow` rig. The networks hear nothing from the back end, so they run once for a scene and later runs
 * replay their topic. The tracker does hear from it, and always runs.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { buildSync } from "esbuild";
import { parse, stringify } from "yaml";
import { packagePath } from "../../lib/base/paths.ts";

export const REPLAYED_NODES: readonly string[] = ["detector", "keypoints"];
/** No result depends on these. */
const IDLE_NODES = ["image_compressor", "recorder", "visualizer", "hri_publisher"];
const RIG_FILE = packagePath("launch", "follow.yaml");

export interface RunRequest {
  readonly bag: string;
  readonly out: string;
  readonly statureM?: number;
  /** Each is `node.parameter=value`. */
  readonly overrides: readonly string[];
}

/** Runs the built command line, and fails with the last line that it printed. */
export async function runBuilt(args: readonly string[], overrides: readonly string[]): Promise<void> {
  const command = [packagePath("dist", "cli", "main.js"), ...args];
  const child = spawn(process.execPath, [...command, ...overrides.flatMap((override) => ["-p", override])], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  const [printed, [code]] = await Promise.all([text(child.stderr), once(child, "close")]);
  if (code !== 0) throw new Error(printed.trim().split("\n").at(-1));
}

function launch(file: string, { bag, out, statureM, overrides }: RunRequest): Promise<void> {
  const args = [`bag:=${bag}`, `out:=${out}`, ...(statureM === undefined ? [] : [`height:=${statureM}`])];
  return runBuilt(["launch", file, ...args], overrides);
}

export function runWhole(request: RunRequest): Promise<void> {
  return launch(RIG_FILE, request);
}

/** The rig's own launch file with the networks switched off, and their stand-in as one script beside it. */
function writeReplayRig(folder: string, recordedBag: string): string {
  buildSync({
    entryPoints: [packagePath("tools", "experiments", "recorded-bodies.ts")],
    outfile: join(folder, "recorded-bodies.mjs"),
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
  });
  const rig: { nodes: { type: string }[]; parameter_files: string[] } = parse(readFileSync(RIG_FILE, "utf8"));
  const isOff = (type: string): boolean => [...REPLAYED_NODES, ...IDLE_NODES].includes(type);
  const nodes = [
    ...rig.nodes.map((node) => (isOff(node.type) ? { ...node, if: false } : node)),
    { type: "./recorded-bodies.mjs", container: "io", parameters: { bag: recordedBag } },
  ];
  const parameterFiles = rig.parameter_files.map((path) => packagePath("launch", path));
  const file = join(folder, "replay.yaml");
  writeFileSync(file, stringify({ ...rig, parameter_files: parameterFiles, nodes }));
  return file;
}

/** `wholeOut` is the output folder of `runWhole` on the same bag. */
export async function runReplayed(request: RunRequest, wholeOut: string): Promise<void> {
  // Inside the package, where the script finds the libraries that it imports.
  mkdirSync(packagePath("out"), { recursive: true });
  const folder = mkdtempSync(packagePath("out", "replay-"));
  try {
    await launch(writeReplayRig(folder, join(wholeOut, "run.mcap")), request);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
