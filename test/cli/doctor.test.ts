/** Runs the built doctor in copies of the installation from which parts really are missing. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkNode } from "../../cli/doctor/runtime.ts";
import { packagePath } from "../../lib/base/paths.ts";
import { scratchFolder } from "../graph/graph-rig.ts";

function linkAll(root: string, folder: string, without: string[]) {
  mkdirSync(join(root, folder), { recursive: true });
  for (const name of readdirSync(packagePath(folder)).filter((entry) => !without.includes(entry))) {
    symlinkSync(packagePath(folder, name), join(root, folder, name));
  }
}

function install(without: string[]) {
  const root = scratchFolder();
  cpSync(packagePath("package.json"), join(root, "package.json"));
  cpSync(packagePath("dist"), join(root, "dist"), {
    recursive: true,
    filter: (path) => !/assets$|\.d\.ts$/.test(path),
  });
  for (const folder of ["node_modules", "models", "dist/assets"]) linkAll(root, folder, ["rclnodejs", ...without]);
  return root;
}

/** With no FFmpeg on the path, and no ROS. */
function doctor(root: string, nodeOptions: string[] = []) {
  const args = [...nodeOptions, join(root, "dist/cli/main.js"), "doctor"];
  return spawnSync(process.execPath, args, { env: { PATH: root, HOME: root }, encoding: "utf8" });
}

test("what is optional may be absent, and gets its remedy", () => {
  const { status, stdout } = doctor(install(["serialport"]));
  expect(stdout).toMatch(
    /Models +ok +loaded: detector, keypoints \(lite\), .* motion model, posture prior, inertial poser/,
  );
  expect(stdout).toMatch(/FFmpeg +ok .* from npm: .*\n +absent +none on the PATH.*\n.*apt install ffmpeg/);
  expect(stdout).toMatch(/ok +reads v4l2.*\n +ok +reads rtsp/);
  expect(stdout).toMatch(/Serial +absent .*\n.*npm rebuild/);
  expect(stdout).toMatch(/ROS 2 +absent .*\n.*setup.sh/);
  expect([status, stdout.includes("FAILED")]).toEqual([0, false]);
});

test("missing and corrupt files, and no FFmpeg at all, fail it", () => {
  const root = install(["@ffmpeg-installer", "pose-heavy.onnx", "pose-full.onnx", "detector.onnx", "dense.wasm"]);
  writeFileSync(join(root, "dist/assets/detector.onnx"), "not a network");
  const { status, stdout, stderr } = doctor(root);
  expect(stdout).toMatch(/SIMD +FAILED .*dense.wasm is missing/);
  expect(stdout).toMatch(
    /loaded: keypoints \(lite\), motion model, posture prior, inertial poser\n +FAILED +detector: /,
  );
  expect(stdout).toMatch(/FAILED +keypoints \(heavy\): .*pose-heavy.onnx is missing.\n +Install kinegraph again/);
  expect(stdout).toMatch(/FFmpeg +FAILED .*\n.*apt install ffmpeg/);
  expect([status, stderr]).toEqual([1, expect.stringContaining("failed: SIMD, Models, FFmpeg.")]);
});

test("it runs without the native packages, and on a processor without SIMD", () => {
  // V8 can be told to do without these instructions only on x64.
  const [options, cause] =
    process.arch === "x64"
      ? [["--no-enable-sse4-1", "--no-enable-ssse3"], "has no SIMD"]
      : [["--jitless"], "is switched off"];
  const { status, stdout } = doctor(install(["onnxruntime-node", "sharp"]), options);
  expect(stdout).toMatch(new RegExp(`SIMD +FAILED +WebAssembly ${cause}`));
  expect(stdout).toMatch(/Models +FAILED +ONNX Runtime does not load/);
  expect(stdout).toMatch(/Images +FAILED +sharp does not load/);
  expect(status).toBe(1);
});

test("Node's version is compared by number", () => {
  expect(["20.9.0", "20.20.0", "100.0.0"].map((version) => checkNode(version)[0].state)).toEqual([
    "FAILED",
    "ok",
    "ok",
  ]);
});
