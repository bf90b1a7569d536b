import type { Page } from "playwright-core";
import sharp from "sharp";

/** How many pixels of the 3D view have the colours of a staged wearer's run. */
export async function countColours(page: Page) {
  const shot = await page
    .getByRole("img", { name: "in 3D" })
    .screenshot({ mask: [page.getByRole("list")], maskColor: "#000" });
  const data = await sharp(shot).removeAlpha().raw().toBuffer();
  const count = (matches: (r: number, g: number, b: number) => boolean) =>
    data.filter((r, at) => at % 3 === 0 && matches(r, data[at + 1], data[at + 2])).length;
  return {
    person: count((r, g, b) => r > g + 30 && g > b + 40),
    room: count((r, g, b) => g > 100 && r + b === 0),
    elevation: count((r, g, b) => Math.hypot(r - 55, g - 112, b - 172) < 10),
    force: count((r, g, b) => r === 255 && g === 77 && b === 109),
  };
}
