/** The time and memory that the built command line takes, from start to exit. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { packagePath } from "../../lib/base/paths.ts";

/** The kernel keeps each process's peak, so only growth in the last period before the exit is missed. */
const MEMORY_PERIOD_MS = 100;

/** A field of Linux's status of a process. 0 once the process has gone. */
function statusField(pid: string, name: string): number {
  try {
    return Number(new RegExp(`^${name}:\\s*(\\d+)`, "m").exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0);
  } catch {
    return 0;
  }
}

function programOf(pid: string): string | undefined {
  try {
    return readlinkSync(`/proc/${pid}/exe`);
  } catch {
    return undefined;
  }
}

const parentByPid = new Map<string, string>();

/** The sum of the peak resident sizes of a process and of its living children. */
function familyPeakMb(root: string): number {
  if (process.platform !== "linux") return 0;
  const pids = readdirSync("/proc").filter((name) => /^\d+$/.test(name));
  for (const pid of pids) if (!parentByPid.has(pid)) parentByPid.set(pid, String(statusField(pid, "PPid")));
  // Between fork and exec, a child shows its parent's memory as its own.
  const children = pids.filter((pid) => parentByPid.get(pid) === root && programOf(pid) !== process.execPath);
  return [root, ...children].reduce((sumMb, pid) => sumMb + statusField(pid, "VmHWM") / 1024, 0);
}

export interface Cost {
  readonly code: number | null;
  readonly wallS: number;
  readonly memoryMb: number;
}

export async function measure(args: readonly string[]): Promise<Cost> {
  const startMs = performance.now();
  const child = spawn(process.execPath, [packagePath("dist", "cli", "main.js"), ...args], {
    // npm starts scripts in the package's folder, and the user's paths are relative to their own.
    cwd: process.env.INIT_CWD,
    stdio: ["ignore", "ignore", "inherit"],
  });
  let memoryMb = 0;
  const sampler = setInterval(() => {
    memoryMb = Math.max(memoryMb, familyPeakMb(String(child.pid)));
  }, MEMORY_PERIOD_MS);
  const [code] = await once(child, "exit");
  clearInterval(sampler);
  return { code, wallS: (performance.now() - startMs) / 1000, memoryMb };
}
