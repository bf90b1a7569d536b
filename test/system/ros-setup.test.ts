import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { ROS_PREFIX, ROS_PYTHON, rosEnvironment } from "./ros-environment.ts";

const folder = mkdtempSync(join(tmpdir(), "kinegraph-ros-setup-"));
afterAll(() => rmSync(folder, { recursive: true }));

const OPTIONAL_PACKAGES = ["foxglove_msgs", "grid_map_msgs", "hri_msgs", "vision_msgs"];

describe("ros/setup.sh", () => {
  const setup = (...args: string[]) => spawnSync(packagePath("ros", "setup.sh"), args, { encoding: "utf8" });

  test("leaves alone a folder that it did not fill", () => {
    const prefix = join(folder, "local");
    mkdirSync(join(prefix, "bin"), { recursive: true });
    writeFileSync(join(prefix, "bin", "precious"), "");
    const { status, stderr } = setup(prefix);
    expect(stderr).toMatch(/^.*holds something that this script did not install. Choose a new or empty folder.\n$/);
    expect(status).toBe(2);
    expect(readdirSync(prefix, { recursive: true })).toEqual(["bin", "bin/precious"]);
  });

  test.each([
    [[join(folder, "two words")], /path with spaces/],
    [[join(folder, "share", "ros")], /under a folder named share/],
    [["--prefix"], /at most one folder, found: --prefix/],
    [[join(folder, "a"), join(folder, "b")], /at most one folder/],
  ])("refuses wrong arguments (%#)", (args, message) => {
    expect(setup(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});

describe("the ROS 2 that it installs", () => {
  const python = (code: string, args: string[], env = rosEnvironment()) =>
    execFileSync(ROS_PYTHON, ["-c", code, ...args], { env, encoding: "utf8" }).trim();

  test("serialises every message in msgs/", () => {
    const types = ["kinegraph_msgs", ...OPTIONAL_PACKAGES].flatMap((name) =>
      readdirSync(packagePath("msgs", name, "msg")).map((file) => `${name}.msg:${file.replace(".msg", "")}`),
    );
    const code = `
import pkgutil, sys
from rclpy.serialization import deserialize_message, serialize_message
types = [pkgutil.resolve_name(name) for name in sys.argv[1:]]
print(sum(deserialize_message(serialize_message(type_()), type_) == type_() for type_ in types))`;
    expect(Number(python(code, [...types, "tf2_msgs.msg:TFMessage"]))).toBe(types.length + 1);
  });

  test.each(OPTIONAL_PACKAGES)("can go without %s alone", (absent) => {
    const code = `
import sys
from ament_index_python import get_resources
print(*(name for name in sys.argv[1:] if name in get_resources("rosidl_interfaces")))`;
    const present = python(code, OPTIONAL_PACKAGES, rosEnvironment({ without: [absent] }));
    expect(present.split(" ")).toEqual(OPTIONAL_PACKAGES.filter((name) => name !== absent));
  });

  test("has an environment that a second sourcing leaves as it is", () => {
    const script = '. "$0"; env | sort; echo; . "$0"; env | sort';
    const options = { env: { PATH: process.env.PATH }, encoding: "utf8" } as const;
    const [first, second] = execFileSync("sh", ["-c", script, join(ROS_PREFIX, "setup.sh")], options).split("\n\n");
    expect(first).toContain("ROS_DISTRO=kilted");
    expect(second.trim()).toBe(first);
  });
});
