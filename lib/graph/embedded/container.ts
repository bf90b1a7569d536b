import { MessageChannel, type MessagePort } from "node:worker_threads";
import type { Clock } from "../live/clock.ts";
import type { LoadedNode } from "../load-node.ts";
import { LoanPool } from "../loans.ts";
import type { Span } from "../node.ts";
import { NodeHost } from "../node-host.ts";
import type { RunningGraph } from "../running-graph.ts";
import { mergeStatistics, type RunStatistics } from "../statistics.ts";
import type { Exchange, ExchangeServices, Member } from "./exchange.ts";
import type { LiveSetup } from "./live-setup.ts";
import { type Command, type ContainerSetup, GATEWAY, type Report } from "./protocol.ts";
import { ReplayExchange } from "./replay-exchange.ts";
import { StopFlag } from "./stop-flag.ts";

/** Listening refs a port unless it has closed already. Node 20 has `hasRef`, though its types lack it. */
function isClosed(listened: MessagePort): boolean {
  return !(listened as MessagePort & { hasRef(): boolean }).hasRef();
}

/** The nodes of one thread, and their ports. */
export class Container {
  private readonly setup: ContainerSetup;
  private readonly services: ExchangeServices;
  private readonly loopback = new MessageChannel();
  private readonly members: readonly Member[];
  private isLive = false;

  constructor(
    setup: ContainerSetup,
    nodes: readonly LoadedNode[],
    { links, progressNode }: Extract<Command, { kind: "create" }>,
    report: (report: Report) => void,
    graph: RunningGraph,
  ) {
    const stop = new StopFlag(setup.stop);
    const signal = stop.signal();
    const containerOf = new Map(setup.nodes.map(({ name, container }) => [name, container]));
    const portOf = (node: string): MessagePort =>
      setup.ports.get(containerOf.get(node) ?? GATEWAY) ?? this.loopback.port1;
    this.setup = setup;
    this.services = { links, stop, signal, progressNode, portOf, report };
    this.members = nodes.map((node) => {
      const [{ name }, pool] = [node.description, new LoanPool()];
      const host = new NodeHost(node, {
        signal,
        graph,
        isLive: () => this.isLive,
        loan: (bytes) => pool.lend(bytes),
        onFailure: (failure) => report({ kind: "failure", node: name, failure, turn: stop.raise() }),
        onWarning: (text) => report({ kind: "warning", node: name, text }),
      });
      return { host, pool };
    });
  }

  get hasLiveSource(): boolean {
    return this.members.some(({ host }) => host.isLive);
  }

  /** By node, of the sources that know theirs. */
  get spans(): [node: string, span: Span][] {
    return this.members.flatMap(({ host }): [string, Span][] =>
      host.span ? [[host.description.name, host.span]] : [],
    );
  }

  hostOf(node: string): NodeHost | undefined {
    return this.members.find(({ host }) => host.description.name === node)?.host;
  }

  async create(): Promise<void> {
    await Promise.all(this.members.map(({ host }) => host.create()));
  }

  /** Without a live setup, the run is a lossless replay. Mail that came early has waited in the ports. */
  async run(live?: LiveSetup, clock?: Clock): Promise<RunStatistics> {
    const { members, services, loopback } = this;
    const { ports, nodes } = this.setup;
    this.isLive = live !== undefined;
    const exchange: Exchange<never> = live
      ? new (await import("./live-exchange.ts")).LiveExchange(members, services, live, clock)
      : new ReplayExchange(members, services);
    const listen = (port: MessagePort): MessagePort => port.on("message", (batch) => exchange.receive(batch));
    listen(loopback.port2);
    for (const [other, port] of ports) {
      // A port closes after its last message, whether its thread ended or died.
      const part = (): void =>
        exchange.part(new Set(nodes.filter(({ container }) => container === other).map(({ name }) => name)));
      listen(port).once("close", part);
      if (isClosed(port)) part();
    }
    const statistics = await exchange.run();
    for (const port of ports.values()) port.removeAllListeners("close");
    for (const port of [loopback.port1, ...ports.values()]) port.close();
    return mergeStatistics(statistics);
  }
}
