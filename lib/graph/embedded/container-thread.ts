import { Worker } from "node:worker_threads";
import { InputError } from "../../base/errors.ts";
import { Calls } from "./calls.ts";
import { raiseHeapFloor } from "./heap-floor.ts";
import { raiseOptimiserBudget } from "./optimiser-budget.ts";
import type { Command, ContainerSetup, ParameterChange, Report } from "./protocol.ts";

/** A thread that is done ends by itself, unless a node left a timer or a socket open. */
const EXIT_GRACE_MS = 1000;

const ENTRY = new URL(import.meta.url.endsWith(".ts") ? "worker-from-source.js" : "worker.js", import.meta.url);

/** The main thread's handle on one container. */
export class ContainerThread {
  readonly name: string;
  readonly changes: Calls<ParameterChange> = new Calls((call) => this.tell(call));
  private readonly worker: Worker;
  private readonly exited: Promise<undefined>;
  private expectsExit = false;
  private cause: unknown;

  constructor(setup: ContainerSetup, onReport: (report: Report) => void, onDeath: (cause: unknown) => void) {
    this.name = setup.name;
    raiseHeapFloor();
    raiseOptimiserBudget();
    // A thread inherits Node's flags, and under `--input-type` it may start only from text, not from a file.
    this.worker = new Worker(`import(${JSON.stringify(ENTRY)})`, {
      eval: true,
      name: setup.name,
      workerData: setup,
      transferList: [...setup.ports.values()],
    });
    this.worker.on("message", (report: Report) => {
      this.expectsExit ||= report.kind === "done";
      if (report.kind === "answer") this.changes.receive(report);
      else onReport(report);
    });
    this.worker.on("error", (error) => {
      this.cause = error;
    });
    this.exited = new Promise((resolve) => {
      this.worker.once("exit", (code) => {
        if (!this.expectsExit || this.cause)
          onDeath(this.cause ?? new Error(`its thread ended with exit code ${code}`));
        this.changes.close(new InputError(`the nodes of container ${setup.name} have ended.`));
        resolve(undefined);
      });
    });
  }

  tell(command: Command): void {
    this.worker.postMessage(command);
  }

  /** Sends the command, if any, and waits for a report. `undefined` means that the thread died first. */
  ask<K extends Report["kind"]>(kind: K, command?: Command): Promise<Extract<Report, { kind: K }> | undefined> {
    const answer = new Promise<Extract<Report, { kind: K }>>((resolve) => {
      this.worker.on("message", (report) => report.kind === kind && resolve(report));
    });
    if (command) this.tell(command);
    return Promise.race([answer, this.exited]);
  }

  /** Ends the thread in the middle of its work, which counts as its death. */
  kill(cause: Error): void {
    this.cause = cause;
    void this.worker.terminate();
  }

  /** Ends the thread: at once if it never ran. */
  async close(): Promise<void> {
    const timer = setTimeout(() => this.worker.terminate(), this.expectsExit ? EXIT_GRACE_MS : 0);
    this.expectsExit = true;
    await this.exited;
    clearTimeout(timer);
  }
}
