/** Runs a graph on worker threads: a replay losslessly, whatever the timing, and a live run in step with the clock. */
import { isSource } from "../load-node.ts";
import { checkWildcards } from "../settings.ts";
import { mergeStatistics, type RunStatistics } from "../statistics.ts";
import type { GraphPlan, RunOptions } from "../transport.ts";
import { wire } from "../wiring.ts";
import { Fleet } from "./fleet.ts";
import { type Gateway, GatewayPost, withGatewayLinks } from "./gateway.ts";
import { GraphDesk } from "./graph-desk.ts";
import { planLive } from "./live-setup.ts";

/** With a gateway the run is live, and may be one part of a graph. */
export async function runEmbedded(plan: GraphPlan, options: RunOptions, gateway?: Gateway): Promise<RunStatistics> {
  const fleet = new Fleet(plan.nodes, options, gateway);
  try {
    const loaded = await fleet.load();
    checkWildcards(plan.nodes, loaded);
    const descriptions = gateway?.extend(loaded) ?? loaded;
    const wired = wire(descriptions, plan.file);
    const here = descriptions.filter(({ name }) => fleet.holds(name));
    const links = gateway ? withGatewayLinks(wired, here) : wired;
    const live = planLive(plan, descriptions, wired, here, options);
    const desk = new GraphDesk(descriptions, wired, live.drops, (change) => fleet.setParameter(change));
    fleet.desk = desk;

    const post =
      gateway &&
      new GatewayPost(descriptions, links, live.roles, fleet.gatewayPorts, fleet.guarded(gateway.hear.bind(gateway)));
    if (post) {
      await gateway?.open(descriptions, wired, {
        describe: () => desk.describe(),
        setParameter: (node, name, value) => desk.setParameter(node, name, value),
        deliver: (from, delivery) => post.deliver(from, delivery),
        warn: (node, text) => fleet.tell({ kind: "warn", node, text }),
        status: (node, key, value) => fleet.tell({ kind: "status", node, key, value }),
      });
    }

    const progressNode = here.find(isSource)?.name ?? live.gates.at(0)?.node;
    const hasLiveSource = await fleet.create(descriptions, links, progressNode);
    if (gateway) await fleet.open(gateway);
    const isLive = hasLiveSource || options.realtime === true || gateway !== undefined;
    const parts = await fleet.run(isLive ? { ...live, hasLiveSource } : undefined);
    await post?.drained;
    fleet.throwFirstFailure();
    return mergeStatistics(parts);
  } finally {
    await fleet.close();
  }
}
