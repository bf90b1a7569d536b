/** The parts of the page that are words: heading, warnings, facts and time by node. */
import type { Replay, ReportNotes } from "../../lib/formats/report/replay.ts";
import { card, element, masthead } from "../element.ts";

export function heading({ title, isMetric, warnings, wearer, intrinsics }: Replay): HTMLElement {
  const scale = element(
    "span",
    { class: isMetric ? "badge" : "badge caution" },
    isMetric ? "Metric" : "No metric scale",
  );
  const count = `${warnings.length} ${warnings.length === 1 ? "warning" : "warnings"}`;
  const link = warnings.length > 0 ? [element("a", { class: "badge caution", href: "#warnings" }, count)] : [];
  const drift = wearer && !intrinsics ? [element("span", { class: "badge caution" }, "No video: the path drifts")] : [];
  return masthead(title, ...link, ...drift, scale);
}

function factList({ facts }: ReportNotes): HTMLElement[] {
  const rows = facts.flatMap(([label, text]) => [element("dt", {}, label), element("dd", {}, text)]);
  return rows.length > 0 ? [card("Run", [], element("dl", {}, ...rows))] : [];
}

function nodeTimes({ secondsByNode }: ReportNotes): HTMLElement[] {
  const times = Object.entries(secondsByNode).sort((a, b) => b[1] - a[1]);
  const rows = times.flatMap(([node, seconds]) => {
    const bar = element("span", { class: "bar", style: `width: ${(100 * seconds) / (times[0][1] || 1)}%` });
    return [element("dt", {}, node), element("dd", {}, bar), element("dd", {}, `${seconds.toFixed(2)} s`)];
  });
  return rows.length > 0 ? [card("Time by node", [], element("dl", { class: "times" }, ...rows))] : [];
}

function warningList({ warnings }: ReportNotes): HTMLElement[] {
  const items = warnings.map((warning) => element("li", {}, warning));
  return items.length > 0 ? [card("Warnings", [], element("ul", { id: "warnings" }, ...items))] : [];
}

/** A card with nothing to say is left out. */
export function noteCards(notes: ReportNotes): HTMLElement[] {
  return [factList, nodeTimes, warningList].flatMap((build) => build(notes));
}
