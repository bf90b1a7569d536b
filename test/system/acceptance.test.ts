import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { giveWay } from "../runner/give-way.ts";
import { ALL_HOLD, accept } from "./acceptance.ts";
import { expectStepsMapped } from "./elevation-steps.ts";
import { expectIdsInEveryFrame, expectOneManAtDesk, expectTruePeople } from "./followed-people.ts";
import { expectFeetOnTerrain, expectOneLoopOnOneFloor } from "./wearer-runs.ts";

/**
 * Names from shared/tools/cases.toml, which holds their commands and limits, and what else must hold of the run's
 * folder. Those in one row share their command. ros2/rig.test.ts runs follow.solo-causal, as its own reference.
 */
const CASES: Record<string, ((out: string) => Promise<void>) | undefined> = {
  "ego.real": expectOneLoopOnOneFloor,
  "ego.walk": undefined,
  "ego.steps": async (out) => {
    await expectStepsMapped(out);
    expectFeetOnTerrain(out);
  },
  "follow.solo first-run.solo": (out) => expectTruePeople(out, "rendered-solo", [0], 0.99),
  "follow.solo-uncalibrated": undefined,
  // The taller one (1 in the truth) is seen first, and the other is hidden or outside for 8% of the time.
  "follow.pair": (out) => expectTruePeople(out, "rendered-pair", [1, 0], 0.88),
  "follow.rotation": expectOneManAtDesk,
  "follow.forest first-run.forest": (out) => expectIdsInEveryFrame(out, 178, "0"),
  "follow.kitti first-run.kitti": (out) => expectIdsInEveryFrame(out, 160, ""),
  "follow.tripod": (out) => expectIdsInEveryFrame(out, 100, "0,1"),
  "follow.hike first-run.hike": (out) => expectIdsInEveryFrame(out, 80, "0"),
};

giveWay();
// One run refines and is scored, on one core, while another tracks.
vi.setConfig({ maxConcurrency: 2 });

test.concurrent.for(Object.keys(CASES))("%s: every limit holds", async (names) => {
  const outputs = mkdtempSync(join(tmpdir(), "kinegraph-accept-"));
  const { verdict, out } = await accept(names, outputs);
  // The outputs of a case that fails stay, to be looked at.
  expect(verdict, `see ${outputs}`).toContain(ALL_HOLD);
  await CASES[names]?.(out);
  rmSync(outputs, { recursive: true });
});
