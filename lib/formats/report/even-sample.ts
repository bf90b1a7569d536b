/**
 * A sample of a stream, within a budget of bytes. Whenever it outgrows that, every other item is dropped and the rate is
 * halved, so those that remain cover the whole stream evenly.
 */
export class EvenSample<Item> {
  private readonly budgetBytes: number;
  private kept: { readonly index: number; readonly item: Item; readonly bytes: number }[] = [];
  private keptBytes = 0;
  private count = 0;
  private stride = 1;

  constructor(budgetBytes: number) {
    this.budgetBytes = budgetBytes;
  }

  get items(): Item[] {
    return this.kept.map(({ item }) => item);
  }

  /** Counts the stream's next item, and tells whether to make it and `keep` it. */
  wantsNext(): boolean {
    return this.count++ % this.stride === 0;
  }

  keep(item: Item, bytes: number): void {
    this.kept.push({ index: this.count - 1, item, bytes });
    this.keptBytes += bytes;
    while (this.keptBytes > this.budgetBytes && this.kept.length > 1) {
      this.stride *= 2;
      this.kept = this.kept.filter(({ index }) => index % this.stride === 0);
      this.keptBytes = this.kept.reduce((total, entry) => total + entry.bytes, 0);
    }
  }
}
