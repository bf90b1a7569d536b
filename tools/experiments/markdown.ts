/** A figure that could not be measured is NaN. */
export function cell(value: number, decimals: number): string {
  return Number.isNaN(value) ? "none" : value.toFixed(decimals);
}

/** The first row is the heading. */
export function markdownTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, index) => Math.max(...rows.map((row) => row[index].length)));
  const line = (row: readonly string[]): string => `| ${row.map((text, at) => text.padEnd(widths[at])).join(" | ")} |`;
  const rule = widths.map((width) => "-".repeat(width));
  return rows.toSpliced(1, 0, rule).map(line).join("\n");
}
