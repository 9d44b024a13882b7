export const NAMESPACES = ['north', 'south'];

const KEYS_A_SHELF = 4;
const resultTags = (row) => [row.shelf];

/** Lifetimes, stale ones included, outlast the run, so that expiry hides no lost invalidation. */
const STYLES = {
  plain: () => ({ ttl: '1d' }),
  tagged: (tag) => ({ ttl: '1d', tags: [tag] }),
  resultTagged: () => ({ resultTags }),
  refreshed: (tag) => ({ ttl: '1d', refreshAhead: '23h59m59s', tags: [tag] }),
  revalidated: () => ({ ttl: '1s', staleWhileRevalidate: '1d', resultTags }),
  fallback: (tag) => ({ ttl: '1s', staleIfError: '1d', softTimeout: '10ms', tags: [tag] }),
};

/** A shelf is a few keys with one namespace and the same options. Its name is their tag. */
export const SHELVES = NAMESPACES.flatMap((namespace) =>
  Object.entries(STYLES).map(([style, optionsFor]) => {
    const name = `${namespace}-${style}`;
    const keys = Array.from({ length: KEYS_A_SHELF }, (_, index) => `${name}-${index}`);
    return { name, namespace, keys, options: optionsFor(name), isTagged: style !== 'plain' };
  }),
);

export function keysOf(shelves) {
  return shelves.flatMap(({ keys }) => keys);
}
