import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { type Browser, chromium, type Page } from "playwright-core";
import sharp from "sharp";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { FoxgloveServer } from "../../lib/foxglove/server.ts";
import { cdrEncoder } from "../../msgs/cdr.ts";
import { MARKUP } from "../formats/report-data.ts";
import { writeWearerRun } from "../nodes/staged-wearer.ts";
import { exampleFrame, stampAt, writeExampleBag } from "../viewer/example-stream.ts";
import { startCommand, startView } from "../viewer/view-command.ts";
import { countColours } from "./terrain-colours.ts";

const PATIENCE = { timeout: 120_000 };
const folder = mkdtempSync(join(tmpdir(), "kinegraph-view-"));
/** Software rendering takes most of these tests' time, so those that check no 3D go without. */
const WITHOUT_WEBGL = `{
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind) { return kind === "2d" ? getContext.call(this, kind) : null; };
}`;
let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: process.env.KINEGRAPH_CHROMIUM ?? "/usr/bin/chromium" });
});
afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** At a phone's width, which is also the cheapest to draw. Any error fails the test, but for a refused connection. */
async function open(source: string, { hasWebGl = true } = {}) {
  const { url, stop } = await startView(source, "--port", "0");
  const page = await browser.newPage({ viewport: { width: 390, height: 420 } });
  page.setDefaultTimeout(PATIENCE.timeout);
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(faults.filter((text) => !text.startsWith("WebSocket connection to"))).toEqual([]);
  });
  if (!hasWebGl) await page.addInitScript(WITHOUT_WEBGL);
  await page.goto(url);
  return { page, stop };
}

const eventually = <T>(read: () => Promise<T>) => expect.poll(read, PATIENCE);
const textOf = (page: Page, name: string) => () => page.getByRole("region", { name }).innerText();
const rowOf = (page: Page, text: string) => async () =>
  (await page.getByRole("row").filter({ hasText: text }).innerText()).replace(/\s+/g, " ");

/** The colour on the video's canvas, at shares of its width and height. */
function videoColour(page: Page, across: number, down: number) {
  return page
    .getByRole("img", { name: "The video" })
    .evaluate(
      (canvas: HTMLCanvasElement, [x, y]) => [
        ...(canvas.getContext("2d")?.getImageData(x * canvas.width, y * canvas.height, 1, 1).data ?? []),
      ],
      [across, down],
    );
}

/** How many pixels of the 3D view are orange, like person 0 and the first trace, and blue, like the camera. */
async function sceneColours(page: Page) {
  const shot = await page
    .getByRole("img", { name: "in 3D" })
    .screenshot({ mask: [page.getByRole("list")], maskColor: "#000" });
  const data = await sharp(shot).removeAlpha().raw().toBuffer();
  const count = (sign: number) => data.filter((red, at) => at % 3 === 0 && sign * (red - data[at + 2]) > 90).length;
  return { orange: count(1), blue: count(-1) };
}

/** The arrow key pauses, whether or not the bag has played to its end. */
async function pauseAt(page: Page, timeS: number) {
  await page.getByRole("slider").waitFor();
  await page.keyboard.press("ArrowLeft");
  await page.getByRole("slider").fill(String(timeS));
}

test("a bag seeks and plays, with its overlay, rates and health, and its names stay text", async () => {
  await writeExampleBag(join(folder, "run.mcap"));
  const { page, stop } = await open(folder);
  await pauseAt(page, 8);
  await eventually(rowOf(page, "quitter")).toContain("Stale quitter Silent for 8 s");
  expect(await rowOf(page, "Warning")()).toBe(`Warning ${MARKUP} ${MARKUP} 10.0 Hz – 8`);
  expect(await rowOf(page, "/camera/image_raw/compressed")()).toContain("10.0 Hz 101");
  // Field case 18: these were sent once, eight seconds earlier.
  expect(await textOf(page, "Scene")()).toMatch(/130 px \(calibrated\)[\s\S]*base_link → camera_optical \(static\)/);
  await eventually(() => videoColour(page, 0.5, 0.5)).toEqual([255, 165, 61, 255]);
  expect(await videoColour(page, 40.5 / 160, 30.5 / 120)).toEqual([255, 255, 255, 255]);
  await page.getByRole("region", { name: "Video" }).getByRole("button", { name: "Mesh" }).click();
  const seen = await sceneColours(page);
  expect(Math.min(seen.orange, seen.blue)).toBeGreaterThan(100);
  expect(await page.getByText("Metric", { exact: true }).count()).toBe(1);
  expect([await page.getByText(MARKUP).count(), await page.locator("img").count()]).toEqual([3, 0]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);

  await page.getByRole("slider").fill("2.2");
  await page.getByText("Person 0 · 1.75 m · predicted").waitFor();
  expect((await sceneColours(page)).orange).toBeLessThan(seen.orange / 4);
  await page.getByRole("slider").fill("1.2");
  await page.getByText("No camera pose").waitFor();
  await page.keyboard.press("Home");
  await page.getByText("No metric scale", { exact: true }).waitFor();
  await eventually(() => videoColour(page, 0.02, 0.02)).toEqual([0, 0, 0, 255]);

  await page.getByRole("combobox", { name: "Playback rate" }).selectOption("4");
  await page.getByRole("slider").fill("9");
  await page.getByRole("button", { name: "Play" }).click();
  await page.getByText("t = 1700000010.00 s").waitFor();
  await page.getByRole("button", { name: "Play" }).waitFor();
  expect((await stop()).code).toBe(0);
  await page.getByRole("alert").filter({ hasText: "Not connected" }).waitFor();
});

test("after a seek, a wearer's bag shows their terrain, their forces, their calibration and their late estimate", async () => {
  const { page } = await open((await writeWearerRun(join(folder, "wearer"))).out);
  await pauseAt(page, 1.3);
  await page.getByRole("region", { name: "Video" }).getByText("IMUs alone").waitFor();
  await eventually(textOf(page, "Scene")).toContain("180 ms behind the video (±4 ms)");
  await eventually(textOf(page, "Upward ground force")).toMatch(/Total\s*1\.00/);
  const { person, room, elevation, force } = await countColours(page);
  expect(Math.min(person, room, elevation)).toBeGreaterThan(300);
  // The arrow is a pixel wide here, and how many of its pixels are pure depends on where the camera has glided to.
  expect(force).toBeGreaterThan(10);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

test("live, the page joins late, says when the graph has gone, and finds the next one", async () => {
  const server = await FoxgloveServer.start({ port: 0 });
  onTestFinished(() => server.close());
  const channels = new Map(
    exampleFrame(0).map(([{ name, type }]) => [
      name,
      server.advertise({ topic: name, schemaName: type.name, schema: type.schema }),
    ]),
  );
  for (let frame = 0; frame <= 8; frame++)
    for (const [{ name, type }, message] of exampleFrame(frame))
      channels.get(name)?.publish(stampAt(frame), cdrEncoder(type.schema)(message));
  const { page } = await open(server.url, { hasWebGl: false });
  await eventually(textOf(page, "Scene")).toMatch(/±5.0%[\s\S]*\(calibrated\)[\s\S]*\(static\)/);
  await eventually(() => videoColour(page, 0.5, 0.5)).toEqual([255, 165, 61, 255]);
  expect([await page.getByText("Live").count(), await page.getByRole("slider").count()]).toEqual([1, 0]);
  expect(await textOf(page, "3D")()).toContain("needs WebGL");
  await server.close();
  await page
    .getByRole("alert")
    .filter({ hasText: `Not connected to ${server.url}.` })
    .waitFor();

  const nodes = [
    { type: "player", parameters: { bag: packagePath("bags", "follow", "recording.mcap"), max_side_px: 160 } },
    { type: "foxglove_bridge", parameters: { port: server.port, wait_for_client: true } },
  ];
  writeFileSync(join(folder, "light.yaml"), JSON.stringify({ nodes }));
  const graph = startCommand("launch", join(folder, "light.yaml"), "--realtime");
  await eventually(textOf(page, "Nodes")).toMatch(/player[\s\S]* Hz/);
  await eventually(rowOf(page, "sensor_msgs/Image")).toMatch(/\d Hz \d+\.\d .B\/s/);
  await graph.stop();
  expect(await textOf(page, "Scene")()).toMatch(/^Scene\s+Camera\s+160×120[^\n]*$/);
  expect(await page.getByText("quitter").count()).toBe(0);
  await eventually(() => videoColour(page, 0.02, 0.02)).not.toEqual([0, 0, 0, 255]);
});

test("another robot's ROS 2 bag shows its odometry and its transforms", async () => {
  const { page } = await open(packagePath("..", "shared", "data", "bags", "ros2", "nav2_turtlebot.mcap"));
  await pauseAt(page, 80);
  await eventually(textOf(page, "Scene")).toContain("4 moving, 29 static");
  await eventually(async () => (await sceneColours(page)).orange).toBeGreaterThan(200);
  expect(await page.getByRole("listitem").allInnerTexts()).toEqual(["/amcl_pose", "/odom"]);
  expect(await rowOf(page, "nav_msgs/Odometry")()).toContain("27.1 Hz 2,639");
  expect(await page.getByRole("region", { name: "Video" }).count()).toBe(0);
});

test("a ROS 1 bag shows each of its raw cameras, depth too", async () => {
  const { page } = await open(packagePath("..", "shared", "data", "bags", "ros1", "ctu_raw.bag"), { hasWebGl: false });
  const menu = page.getByRole("combobox", { name: "Camera" });
  const shape = () =>
    page.getByRole("img", { name: "The video" }).evaluate((canvas: HTMLCanvasElement) => canvas.height);
  await eventually(() => videoColour(page, 0.5, 0.5)).toEqual([
    expect.anything(),
    expect.anything(),
    expect.anything(),
    255,
  ]);
  expect([await menu.inputValue(), await shape()]).toEqual(["/spot/camera/hand_color/image", 960]);
  await menu.selectOption("/spot/depth/frontleft/image");
  await eventually(shape).toBe(Math.round((1280 * 240) / 424));
  const greys = await Promise.all(
    [0.2, 0.4, 0.6, 0.8].map(async (across) => (await videoColour(page, across, 0.5))[0]),
  );
  expect(new Set(greys).size).toBeGreaterThan(2);
});

test("the page steers a recording that Foxglove's SDK serves", async () => {
  const peer = spawn(process.env.KINEGRAPH_PYTHON ?? "python3", [packagePath("test", "system", "playback-peer.py")]);
  onTestFinished(() => void peer.stdin.end());
  const lines = createInterface(peer.stdout)[Symbol.asyncIterator]();
  const port = (await lines.next()).value;
  expect(port, "foxglove-sdk must be installed").toMatch(/^\d+$/);
  const { page } = await open(`ws://127.0.0.1:${port}`);
  await page.getByRole("slider").fill("4");
  expect((await lines.next()).value).toBe(`False 1.0 ${stampAt(40)}`);
  await page.getByText("t = 1700000005.00 s").waitFor();
  await page.getByRole("button", { name: "Play" }).click();
  expect((await lines.next()).value).toBe("True 2.0 None");
  expect(await page.title()).toBe("From the SDK · kinegraph");
});
