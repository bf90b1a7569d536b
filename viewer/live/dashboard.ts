/** The parts of the live page that are words and figures. */
import { calibrationFacts } from "../../lib/formats/results/wearer-facts.ts";
import { calibrationSummary } from "../../nodes/export/calibration-summary.ts";
import { card, element, row, toggle } from "../element.ts";
import { setChildren } from "./parts.ts";
import type { DataSource } from "./state/data-source.ts";
import type { NodeHealth } from "./state/health.ts";
import { liveTopicRows, nodeRow, recordedTopicRows, table } from "./tables.ts";

/** Of more frames than this, only those that lead to the camera are listed. */
const MAX_LISTED_FRAMES = 8;

export interface Dashboard {
  readonly badges: HTMLElement;
  readonly node: HTMLElement;
  update(nowS: number): void;
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

function scaleText({ world: { scale }, isRig }: DataSource): string | undefined {
  if (!scale?.is_metric) return isRig ? "None so far: lengths are in the map's own unit" : undefined;
  return `±${(100 * scale.relative_sigma).toFixed(1)}%, from ${scale.sources.join(", ").replaceAll("_", " ")}`;
}

function cameraText({ lens }: DataSource): string | undefined {
  if (!lens) return undefined;
  const { width, height, fx } = lens.intrinsics;
  return `${width}×${height}, focal length ${fx.toFixed(0)} px (${lens.isCalibrated ? "calibrated" : "estimated"})`;
}

function framesText({ world: { tree }, lens }: DataSource): string {
  const links = [...tree.links];
  const toCamera = lens ? tree.chain(lens.frame) : [];
  const listed = links.filter(([child]) => links.length <= MAX_LISTED_FRAMES || toCamera.includes(child));
  const staticCount = links.filter(([, { isStatic }]) => isStatic).length;
  if (listed.length === 0) return links.length > 0 ? `${links.length - staticCount} moving, ${staticCount} static` : "";
  const depth = (frame: string): number => tree.chain(frame).length;
  const texts = listed
    .sort(([a], [b]) => depth(a) - depth(b) || a.localeCompare(b))
    .map(([child, { parent, isStatic }]) => `${parent} → ${child}${isStatic ? " (static)" : ""}`);
  return [...texts, ...(listed.length < links.length ? [`and ${links.length - listed.length} more`] : [])].join(", ");
}

function factsOf(source: DataSource): HTMLElement[] {
  const { wearer, scale } = source.world;
  const facts = {
    Scale: scaleText(source),
    Camera:
      wearer.calibration?.has_camera === false
        ? "None: the path comes from the IMUs alone, and drifts"
        : cameraText(source),
    ...Object.fromEntries(calibrationFacts(calibrationSummary(wearer.calibration, scale?.sources ?? []))),
    Transforms: framesText(source),
  };
  return Object.entries(facts).flatMap(([label, text]) =>
    text ? [element("dt", {}, label), element("dd", {}, text)] : [],
  );
}

function badgesOf({ isRig, isMetric, warnings }: DataSource, nodes: readonly NodeHealth[]): HTMLElement[] {
  const link = (href: string, text: string): HTMLElement => element("a", { class: "badge caution", href }, text);
  const ailing = nodes.filter(({ level }) => level !== "OK").length;
  const scale = element(
    "span",
    { class: isMetric ? "badge" : "badge caution" },
    isMetric ? "Metric" : "No metric scale",
  );
  return [
    warnings.size > 0 ? link("#warnings", counted(warnings.size, "warning")) : [],
    ailing > 0 ? link("#nodes", `${counted(ailing, "node")} to check`) : [],
    isRig ? scale : [],
  ].flat();
}

/** `durationS` is that of the bag, if the server plays one. */
export function dashboard(source: DataSource, durationS: number, resubscribe: () => void): Dashboard {
  const isBag = source.counts.size > 0;
  const badges = element("span", { class: "badges" });
  const [topicBody, nodeBody] = [element("tbody"), element("tbody", { id: "nodes" })];
  const [facts, warnings] = [element("dl"), element("ul", { id: "warnings" })];
  const measureAll = toggle("Measure all", false, () => {
    source.measuresAll = measureAll.isOn();
    resubscribe();
  });
  const topicTable = table(isBag ? ["Topic", "Mean rate", "Messages"] : ["Topic", "Rate", "Data"], 1, topicBody);
  const nodeTable = table(["Level", "Node", "Rate", "Latency p95", "Dropped"], 2, nodeBody);
  const noNodes = element("p", { class: "remark" }, "No node has reported on /diagnostics so far.");
  const [factCard, warningCard] = [card("Scene", [], facts), card("Warnings", [], warnings)];
  const column = element("div", { class: "column" }, warningCard, card("Nodes", [], nodeTable, noNodes), factCard);

  const update = (nowS: number): void => {
    const nodes = source.health.at(nowS, source.isRig);
    setChildren(badges, badgesOf(source, nodes));
    setChildren(topicBody, isBag ? recordedTopicRows(source, durationS) : liveTopicRows(source, nowS));
    setChildren(nodeBody, nodes.map(nodeRow));
    setChildren(facts, factsOf(source));
    setChildren(
      warnings,
      [...source.warnings.values()].map((text) => element("li", {}, text)),
    );
    [nodeTable.hidden, noNodes.hidden] = [nodes.length === 0, nodes.length > 0];
    nodeTable.classList.toggle(
      "unmeasured",
      nodes.every(({ rateHz, dropped }) => (rateHz ?? dropped) === undefined),
    );
    [factCard.hidden, warningCard.hidden] = [!facts.hasChildNodes(), !warnings.hasChildNodes()];
  };
  return { badges, node: row(column, card("Topics", isBag ? [] : [measureAll.node], topicTable)), update };
}
