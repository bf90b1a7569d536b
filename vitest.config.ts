import { defineConfig } from "vitest/config";
import { bindImports } from "./test/runner/bind-imports.ts";
import { LongestFirst } from "./test/runner/longest-first.ts";

export default defineConfig({
  plugins: [bindImports()],
  test: {
    // See cli/no-telemetry.ts. Some tests open networks without passing through it.
    // OpenBLAS would spin on every core in each Python that a test starts.
    env: { ORT_DISABLE_TELEMETRY: "1", OPENBLAS_NUM_THREADS: "1" },
    // Vitest would keep one core for itself, which is half of the smallest machine.
    maxWorkers: "100%",
    sequence: { sequencer: LongestFirst },
    setupFiles: ["test/runner/set-up.ts"],
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/system/**"],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      {
        extends: true,
        test: { name: "system", include: ["test/system/**/*.test.ts"], testTimeout: 600_000, hookTimeout: 600_000 },
      },
    ],
  },
});
