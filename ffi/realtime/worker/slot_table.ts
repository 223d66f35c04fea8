const PAGE_SLOTS = 1024;

interface Page<Item> {
  readonly items: (Item | undefined)[];
  size: number;
}

/**
 * Items by slot, in pages that come and go. A busy `Map` is rebuilt again and again, and each dead
 * table keeps the next alive with all its items, until a full collection stops the thread.
 */
export class SlotTable<Item> {
  readonly #pages: (Page<Item> | undefined)[];
  /** Saves making a page for each item when they come one at a time. */
  #spare: Page<Item> | undefined;
  #size = 0;

  constructor(slots: number) {
    this.#pages = new Array(Math.ceil(slots / PAGE_SLOTS));
  }

  get size(): number {
    return this.#size;
  }

  get(slot: number): Item | undefined {
    return this.#pages[slot / PAGE_SLOTS | 0]?.items[slot % PAGE_SLOTS];
  }

  /** The slot must be empty. */
  add(slot: number, item: Item): void {
    const page = this.#pages[slot / PAGE_SLOTS | 0] ??= this.#emptyPage();
    page.items[slot % PAGE_SLOTS] = item;
    page.size++;
    this.#size++;
  }

  delete(slot: number): void {
    const page = this.#pages[slot / PAGE_SLOTS | 0];
    if (page?.items[slot % PAGE_SLOTS] === undefined) return;
    page.items[slot % PAGE_SLOTS] = undefined;
    this.#size--;
    if (--page.size > 0) return;
    this.#pages[slot / PAGE_SLOTS | 0] = undefined;
    this.#spare = page;
  }

  #emptyPage(): Page<Item> {
    const page = this.#spare ?? { items: new Array(PAGE_SLOTS), size: 0 };
    this.#spare = undefined;
    return page;
  }
}
