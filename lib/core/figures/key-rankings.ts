/** The keys of a ranking, each with its figure, highest first. */
export type Ranking = [key: string, figure: number][];

const TRACKED_HOT_KEYS = 64;
export const SHOWN_KEYS = 10;

/**
 * The keys that are hit most, by Space-Saving (Metwally et al., 2005): a new key takes the place
 * and the count of the coldest. Only what a key has gained since then is reported.
 */
export class HottestKeys {
  private readonly places = new Map<string, { key: string; count: number; inherited: number }>();

  add(key: string, hits: number): void {
    let place = this.places.get(key);
    if (!place) {
      const inherited = this.places.size < TRACKED_HOT_KEYS ? 0 : this.dropColdest();
      this.places.set(key, (place = { key, count: inherited, inherited }));
    }
    place.count += hits;
  }

  ranking(): Ranking {
    return top(Array.from(this.places.values(), (each) => [each.key, each.count - each.inherited]));
  }

  private dropColdest(): number {
    let coldest = { key: '', count: Infinity };
    for (const place of this.places.values()) if (place.count < coldest.count) coldest = place;
    this.places.delete(coldest.key);
    return coldest.count;
  }
}

/** The keys with the largest values ever written. */
export class LargestKeys {
  private sizes = new Map<string, number>();
  private sizeToBeat = 0;

  add(key: string, bytes: number): void {
    if (bytes <= this.sizeToBeat || bytes <= (this.sizes.get(key) ?? 0)) return;
    const ranking = top([...this.sizes.set(key, bytes)]);
    this.sizes = new Map(ranking);
    this.sizeToBeat = ranking[SHOWN_KEYS - 1]?.[1] ?? 0;
  }

  ranking(): Ranking {
    return [...this.sizes];
  }
}

function top(all: Ranking): Ranking {
  return all.sort((a, b) => b[1] - a[1]).slice(0, SHOWN_KEYS);
}
