/** Items in the order of their times. */

/** The two neighbours of a time, and how far it lies from the first to the second. Beyond the ends, both are the end. */
export function bracket<T>(items: readonly T[], timeOf: (item: T) => number, time: number): [T, T, number] {
  let [low, high] = [0, items.length - 1];
  if (time <= timeOf(items[low])) return [items[low], items[low], 0];
  if (time >= timeOf(items[high])) return [items[high], items[high], 0];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= time) low = middle;
    else high = middle;
  }
  const [from, to] = [timeOf(items[low]), timeOf(items[high])];
  return [items[low], items[high], (time - from) / (to - from)];
}

/** The first item, and then each that comes at least `spacing` after the last one taken. */
export function thinned<T>(items: readonly T[], timeOf: (item: T) => number, spacing: number): T[] {
  let due = Number.NEGATIVE_INFINITY;
  return items.filter((item) => {
    const isDue = timeOf(item) >= due;
    if (isDue) due = timeOf(item) + spacing;
    return isDue;
  });
}

/** Every run of `count` items that lie `stride` places apart. */
export function runsOf<T>(items: readonly T[], count: number, stride: number): T[][] {
  const length = Math.max(0, items.length - (count - 1) * stride);
  return Array.from({ length }, (_, first) => Array.from({ length: count }, (_, at) => items[first + at * stride]));
}
