import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium, type Page } from "playwright-core";
import sharp from "sharp";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import type { ReportData } from "../../lib/formats/report/report-data.ts";
import { ReportFrames } from "../../lib/formats/report/report-frames.ts";
import { writeReport } from "../../lib/formats/report/write-report.ts";
import { exampleRun, MARKUP } from "../formats/report-data.ts";
import { type Staging, writeWearerRun } from "../nodes/staged-wearer.ts";
import { countColours } from "./terrain-colours.ts";

const executablePath = process.env.KINEGRAPH_CHROMIUM ?? "/usr/bin/chromium";
const folder = mkdtempSync(join(tmpdir(), "kinegraph-page-"));
const PATIENCE = { timeout: 30_000 };
const NO_MAP = { positions: new Float32Array(), colours: new Uint8Array() };
let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath });
});
afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** With the network off. The test fails if the page reports an error or asks for anything. */
async function open(data: ReportData | Staging, own = browser) {
  const url = pathToFileURL(join(folder, "report.html")).href;
  if ("title" in data) writeReport(join(folder, "report.html"), data);
  else await writeWearerRun(folder, data);
  const page = await own.newPage({ offline: true });
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on(
    "request",
    (request) => request.url() === url || request.url().startsWith("data:") || faults.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** The colour on the video's canvas, at shares of its width and height. */
function videoColour(page: Page, across: number, down: number) {
  return page.getByRole("img", { name: "The video" }).evaluate(
    (canvas: HTMLCanvasElement, [x, y]) =>
      canvas
        .getContext("2d")
        ?.getImageData(x * canvas.width, y * canvas.height, 1, 1)
        .data.slice(0, 3)
        .join(),
    [across, down],
  );
}

/** How many pixels of the 3D replay are orange like person 0, and blue like the camera. */
async function sceneColours(page: Page) {
  const data = await sharp(await page.getByRole("img", { name: "in 3D" }).screenshot())
    .removeAlpha()
    .raw()
    .toBuffer();
  const count = (sign: number) => data.filter((red, at) => at % 3 === 0 && sign * (red - data[at + 2]) > 90).length;
  return { person: count(1), camera: count(-1) };
}

const layer = (page: Page, view: string, name: string) =>
  page.getByRole("region", { name: view }).getByRole("button", { name });

test.each([
  ["landscape", 160, 120],
  ["portrait", 90, 160],
])("the overlay of a %s video lies where the camera sees it", async (_, width, height) => {
  const page = await open(await exampleRun({ width, height }));
  await expect.poll(() => videoColour(page, 0.5, 0.5), PATIENCE).toBe("255,165,61");
  expect(await videoColour(page, 40.5 / width, 30.5 / height)).toBe("255,255,255");
  await layer(page, "Video", "Skeleton").click();
  // The mesh's wrists are 0.73 m to each side and 0.41 m above the pelvis, 3 m from the camera.
  const wrist = (side: number, up: number) =>
    videoColour(page, 0.5 + (side * 31.6) / width, 0.5 - (up * 17.9) / height);
  for (const side of [-1, 1]) expect(await wrist(side, 1)).not.toBe("0,0,0");
  expect(await wrist(1, -1)).toBe("0,0,0");
  await layer(page, "Video", "Mesh").click();
  expect(await videoColour(page, 0.5, 0.5)).toBe("0,0,0");
});

test("the 3D replay shows the mesh, the skeleton or neither", async () => {
  const page = await open(await exampleRun());
  const counts = [(await sceneColours(page)).person];
  for (const name of ["Mesh", "Skeleton"]) {
    await layer(page, "3D replay", name).click();
    counts.push((await sceneColours(page)).person);
  }
  const [mesh, neither, skeleton] = counts;
  expect(neither).toBeLessThan(20);
  expect(skeleton).toBeGreaterThan(100);
  expect(mesh).toBeGreaterThan(2 * skeleton);
});

test("someone who is only predicted is fainter, in both views", async () => {
  const run = await exampleRun();
  const page = await open({ ...run, people: run.people.map((body, frame) => ({ ...body, isPredicted: frame === 1 })) });
  const red = async () => Number((await videoColour(page, 0.5, 0.5))?.split(",")[0]);
  await expect.poll(red, PATIENCE).toBe(255);
  const seen = await sceneColours(page);
  await page.keyboard.press("ArrowRight");
  await expect.poll(red, PATIENCE).toBeLessThan(160);
  expect(await red()).toBeGreaterThan(60);
  expect((await sceneColours(page)).person).toBeLessThan(seen.person / 4);
});

test("the first view holds the person and the camera, and the person goes where tracking was lost", async () => {
  const page = await open(await exampleRun());
  const tracked = await sceneColours(page);
  expect(Math.min(tracked.person, tracked.camera)).toBeGreaterThan(100);
  await page.getByRole("slider").fill("1.2");
  await page.getByText("No camera pose", { exact: true }).waitFor();
  expect((await sceneColours(page)).person).toBeLessThan(20);
  expect(await videoColour(page, 0.5, 0.5)).toBe("128,128,128");
});

test("the keys step, jump and play, on the input's clock", async () => {
  const page = await open(await exampleRun());
  const clock = page.getByRole("status");
  for (const [key, text] of [
    ["ArrowRight", "0.10"],
    ["Shift+ArrowRight", "1.10"],
    ["End", "2.90"],
    ["ArrowLeft", "2.80"],
    ["Home", "0.00"],
  ]) {
    await page.keyboard.press(key);
    expect(await clock.textContent()).toBe(`t = 170000000${text} s`);
  }
  await page.keyboard.press("Space");
  await expect.poll(() => clock.textContent(), PATIENCE).not.toBe("t = 1700000000.00 s");
  await page.getByRole("button", { name: "Pause" }).click();
  expect(await page.getByRole("button", { name: "Play" }).count()).toBe(1);
});

test("markup in the title, facts, node names and warnings stays text", async () => {
  const page = await open(await exampleRun());
  expect(await page.getByText(MARKUP, { exact: true }).count()).toBe(5);
  expect(await page.locator("img").count()).toBe(0);
  expect(await page.title()).toBe(`${MARKUP} · kinegraph`);
});

test("a run with no people and no scale speaks of no metres", async () => {
  const page = await open({ ...(await exampleRun()), people: [], keypoints: [], isMetric: false, map: NO_MAP });
  expect(await page.getByRole("heading", { level: 2 }).allTextContents()).toContain("Speed (map units/s)");
  expect(await page.getByText(/\(m\)|Grid/).count()).toBe(0);
  expect((await sceneColours(page)).camera).toBeGreaterThan(100);
});

test("a run with no poses still plays its video, and one with no frames still opens", async () => {
  const lost = { ...(await exampleRun()), cameraPath: [], people: [], map: NO_MAP };
  const page = await open(lost);
  expect(await page.getByText("found no camera poses").count()).toBe(1);
  await page.keyboard.press("End");
  await expect.poll(() => videoColour(page, 0.5, 0.5), PATIENCE).toBe("128,128,128");
  const empty = await open({ ...lost, keypoints: [], intrinsics: undefined, frames: new ReportFrames() });
  await empty.keyboard.press("ArrowRight");
  expect(await empty.getByText("has no video").count()).toBe(1);
});

test("without WebGL the page says so, and the rest works", async () => {
  const plain = await chromium.launch({ executablePath, args: ["--disable-3d-apis"] });
  onTestFinished(() => plain.close());
  const page = await open(await exampleRun(), plain);
  expect(await page.getByText("needs WebGL").count()).toBe(1);
  await expect.poll(() => videoColour(page, 0.5, 0.5), PATIENCE).toBe("255,165,61");
});

test("a wearer shows within their room, on their elevation map, and not over their own video", async () => {
  const page = await open({ isBoxedIn: true });
  await page.getByRole("slider").fill("1.2");
  await page.getByRole("region", { name: "Video" }).getByText("IMUs alone").waitFor();
  for (const down of [0.1, 0.5, 0.9]) expect(await videoColour(page, 0.5, down)).toBe("128,128,128");
  const { person, room, elevation, force } = await countColours(page);
  expect(Math.min(person, room, elevation, 10 * force)).toBeGreaterThan(500);

  for (const name of ["Cutaway", "Elevation", "Forces"]) await layer(page, "3D replay", name).click();
  const covered = await countColours(page);
  expect(covered.person).toBeLessThan(person / 2);
  expect(covered.elevation + covered.force).toBeLessThan(20);

  const lanes = page.getByRole("region", { name: "Contacts and outages" });
  expect(await lanes.getByRole("term").allTextContents()).toContain("left_shank bridged");
  await lanes.getByRole("definition").first().click();
  expect(await page.getByRole("status").textContent()).toBe("t = 10.95 s");
});

test("a wearer's run without video has their path in its place, and says that it drifts", async () => {
  const page = await open({ hasCamera: false });
  const headings = await page.getByRole("heading", { level: 2 }).allTextContents();
  expect(headings.slice(0, 3)).toEqual(["3D replay", "Path from above", "Contacts and outages"]);
  expect(await page.getByText(/No video: the path drifts|without a camera pose/).allTextContents()).toEqual([
    "No video: the path drifts",
  ]);
});
