import { BaseSequencer, type TestSpecification } from "vitest/node";

/** A fresh clone has no record of durations. Vitest would go by the files' sizes, and end with a long file alone. */
const LONGEST = [
  "system/acceptance",
  "system/field-cases",
  "system/ros2/rig",
  "system/slam",
  "system/experiments",
  "system/long-run",
  "cli/run",
  "slam/lasting",
  "cli/demo",
  "cli/endings",
];

function rankOf({ moduleId }: TestSpecification): number {
  const rank = LONGEST.findIndex((name) => moduleId.endsWith(`/test/${name}.test.ts`));
  return rank < 0 ? LONGEST.length : rank;
}

export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}
