import { MessageChannel, type MessagePort } from "node:worker_threads";
import { InputError } from "../../base/errors.ts";
import { errorOf, failureOf } from "../failure.ts";
import type { NodeDescription } from "../load-node.ts";
import { findDisjointSources } from "../spans.ts";
import type { RunStatistics } from "../statistics.ts";
import type { NodePlan, RunOptions } from "../transport.ts";
import type { Link } from "../wiring.ts";
import { answer } from "./calls.ts";
import { ContainerThread } from "./container-thread.ts";
import type { Gateway } from "./gateway.ts";
import type { GraphDesk } from "./graph-desk.ts";
import type { LiveSetup } from "./live-setup.ts";
import { type FailureReport, GATEWAY, type Note, type ParameterChange, type Report } from "./protocol.ts";
import { StopFlag } from "./stop-flag.ts";
import { Watchdog } from "./watchdog.ts";

/** A channel between each two containers: by container, its ports by the other's name. */
function connect(containers: readonly string[]): Map<string, Map<string, MessagePort>> {
  const portsByContainer = new Map<string, Map<string, MessagePort>>();
  for (const name of new Set(containers)) {
    const ports = new Map<string, MessagePort>();
    for (const [other, otherPorts] of portsByContainer) {
      const { port1, port2 } = new MessageChannel();
      ports.set(other, port1);
      otherPorts.set(name, port2);
    }
    portsByContainer.set(name, ports);
  }
  return portsByContainer;
}

/** The threads of one run, as the main thread takes them from loading to their end, and what went wrong on them. */
export class Fleet {
  /** Set once the graph is wired. */
  desk: GraphDesk | undefined;
  /** With a gateway: by node, the port to its container. */
  readonly gatewayPorts: Map<string, MessagePort> = new Map();
  private readonly plans: readonly NodePlan[];
  private readonly options: RunOptions;
  private readonly stop = new StopFlag();
  private readonly threadByNode = new Map<string, ContainerThread>();
  private readonly threads: readonly ContainerThread[];
  /** Loads the nodes that run elsewhere, and takes their modules with it when it goes. */
  private readonly describer: ContainerThread | undefined;
  private readonly failures: FailureReport[] = [];
  private createError: Error | undefined;
  /** Warnings wait here until the run proves to be live. */
  private heldWarnings: Report[] | undefined = [];
  private watchdog: Watchdog | undefined;
  private isClosed = false;
  private readonly raiseStop = (): void => void this.stop.raise("user");

  constructor(plans: readonly NodePlan[], options: RunOptions, gateway: Gateway | undefined) {
    this.plans = plans;
    this.options = options;
    const here = plans.filter(({ name }) => !gateway?.elsewhere.has(name));
    const ports = connect([...here.map(({ container }) => container), ...(gateway ? [GATEWAY] : [])]);
    this.threads = [...ports].flatMap(([name, own]) => (name === GATEWAY ? [] : [this.start(name, here, own)]));
    for (const { name, container } of here) {
      this.threadByNode.set(name, this.threads.find((thread) => thread.name === container) as ContainerThread);
      const port = ports.get(GATEWAY)?.get(container);
      if (port) this.gatewayPorts.set(name, port);
    }
    const elsewhere = plans.filter((plan) => !here.includes(plan)).map((plan) => ({ ...plan, container: "elsewhere" }));
    if (elsewhere.length > 0) this.describer = this.start("elsewhere", elsewhere, new Map());
    if (options.signal?.aborted) this.raiseStop();
    options.signal?.addEventListener("abort", this.raiseStop);
  }

  holds(node: string): boolean {
    return this.threadByNode.has(node);
  }

  /** The descriptions of all the plan's nodes, in its order. */
  async load(): Promise<NodeDescription[]> {
    const loaded = await Promise.all([...this.threads, this.describer].map((thread) => thread?.ask("loaded")));
    if (this.failures.length > 0) throw this.startUpError();
    await this.describer?.close();
    const descriptions = loaded.flatMap((report) => report?.descriptions ?? []);
    return descriptions.sort((a, b) => this.placeOf(a.name) - this.placeOf(b.name));
  }

  /** Resolves with whether any source is live. */
  async create(
    nodes: readonly NodeDescription[],
    links: readonly Link[],
    progressNode: string | undefined,
  ): Promise<boolean> {
    const command = { kind: "create", links, progressNode } as const;
    const created = await Promise.all(this.threads.map((thread) => thread.ask("created", command)));
    const disjoint = findDisjointSources(new Map(created.flatMap((report) => report?.spans ?? [])), nodes, links);
    if (disjoint && this.failures.length === 0) this.failOutsideNodes(disjoint, undefined);
    this.createError = this.startUpError();
    return created.some((report) => report?.hasLiveSource);
  }

  /** Waits for the gateway, unless the run has been stopped, and from then on tells it of a stop. */
  async open(gateway: Gateway): Promise<void> {
    const stop = this.guarded(() => !this.isClosed && gateway.stop());
    const signal = this.stop.signal();
    if (signal.aborted) return stop();
    signal.addEventListener("abort", stop);
    await gateway.ready().catch((error) => this.failOutsideNodes(error, "the gateway"));
  }

  /** After a failure the stop flag is up, so the run has no stamps and only disposes of the nodes. */
  async run(live: LiveSetup | undefined): Promise<RunStatistics[]> {
    if (live) {
      const held = this.heldWarnings ?? [];
      this.heldWarnings = undefined;
      if (this.failures.length === 0) for (const report of held) this.hear(report);
      this.watchdog = new Watchdog(this.threads, live, this.stop);
    }
    const done = await Promise.all(this.threads.map((thread) => thread.ask("done", { kind: "run", live })));
    return done.map((report) => report?.statistics ?? {});
  }

  throwFirstFailure(): void {
    if (this.failures.length > 0) throw this.createError ?? this.firstError(({ turn }) => turn);
  }

  async setParameter(change: ParameterChange): Promise<unknown> {
    const thread = this.threadByNode.get(change.node);
    if (!thread) throw new InputError(`${change.node} runs in another process. Set its parameters there.`);
    return thread.changes.call(change);
  }

  tell(note: Note): void {
    this.threadByNode.get(note.node)?.tell(note);
  }

  /** The same function, but what it throws fails the run and not the process. */
  guarded<A extends unknown[]>(action: (...args: A) => unknown): (...args: A) => void {
    return (...args) => {
      try {
        action(...args);
      } catch (error) {
        this.failOutsideNodes(error, "the gateway");
      }
    };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.watchdog?.close();
    this.options.signal?.removeEventListener("abort", this.raiseStop);
    await Promise.all([...this.threads, this.describer].map((thread) => thread?.close()));
  }

  private start(name: string, nodes: readonly NodePlan[], ports: ReadonlyMap<string, MessagePort>): ContainerThread {
    const members = nodes.filter(({ container }) => container === name).map((node) => node.name);
    const onDeath = (cause: unknown): void => this.failOutsideNodes(cause, `container ${name} (${members.join(", ")})`);
    const onReport = async (report: Report): Promise<void> => {
      this.watchdog?.hear(thread, report);
      if (report.kind === "call") thread.tell(await answer(report, (request) => this.desk?.serve(request)));
      else this.hear(report);
    };
    const thread: ContainerThread = new ContainerThread(
      { name, nodes, ports, stop: this.stop.buffer },
      onReport,
      onDeath,
    );
    return thread;
  }

  private hear(report: Report): void {
    const { onProgress, onWarning } = this.options;
    try {
      if (report.kind === "failure") this.failures.push(report);
      else if (report.kind === "progress") onProgress?.(report.progress);
      else if (report.kind === "warning" && this.heldWarnings) this.heldWarnings.push(report);
      else if (report.kind === "warning") onWarning?.(report.node, report.text);
    } catch (error) {
      this.failOutsideNodes(error, report.kind === "progress" ? "onProgress" : "onWarning");
    }
  }

  /** News of a dead thread is slow, and its effects on other nodes may come first. So it ranks before them all. */
  private failOutsideNodes(error: unknown, culprit: string | undefined): void {
    this.stop.raise();
    this.failures.push({ kind: "failure", node: "", failure: failureOf(error, culprit), turn: -1 });
  }

  /** Nodes start side by side, so the failure to tell is the first in the launch file, not the quickest. */
  private startUpError(): Error | undefined {
    return this.firstError(({ node }) => this.placeOf(node));
  }

  private firstError(rank: (failure: FailureReport) => number): Error | undefined {
    const first = this.failures.toSorted((a, b) => rank(a) - rank(b)).at(0);
    return first && errorOf(first.failure);
  }

  private placeOf(node: string): number {
    return this.plans.findIndex(({ name }) => name === node);
  }
}
