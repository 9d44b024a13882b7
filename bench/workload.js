export const TTL_SECONDS = 3600;
export const TTL_MS = TTL_SECONDS * 1000;

const KEY_PREFIX = 'product:';
const SMALL_BYTES = 900;
const LARGE_BYTES = 100_000;

export const keyOf = (id) => KEY_PREFIX + id;
export const idOf = (key) => Number(key.slice(KEY_PREFIX.length));

/** One tag of the entry's own, one that a fiftieth share, and one that all share. */
export function tagsOf(id) {
  return [`item:${id}`, `brand:${id % 50}`, 'catalog'];
}

class Product {}
class Variant {}

/** Each makes the value of an id. Parsing gives flat strings, as a database client does. */
export const VALUES = {
  small: (id) => JSON.parse(JSON.stringify(product(id))),

  large(id) {
    const length = Math.round(LARGE_BYTES / SMALL_BYTES);
    return { id, items: Array.from({ length }, (_, index) => VALUES.small(id + index)) };
  },

  typed(id) {
    const plain = VALUES.small(id);
    return Object.assign(new Product(), plain, {
      createdAt: new Date(plain.createdAt),
      updatedAt: new Date(plain.updatedAt),
      variants: plain.variants.map((variant) => Object.assign(new Variant(), variant)),
    });
  },
};

function product(id) {
  const value = {
    id,
    sku: `DESK-${100_000 + id}`,
    name: `Standing desk, model ${id}`,
    description: '',
    active: true,
    createdAt: new Date(Date.UTC(2024, 0, 1, id)).toISOString(),
    updatedAt: new Date(Date.UTC(2025, 0, 1, id)).toISOString(),
    price: { amount: 349.5 + (id % 100), currency: 'EUR', discount: null },
    seller: {
      id: id % 50,
      name: `Workshop ${id % 50}`,
      address: { street: `${id % 200} Mill Lane`, city: 'Leeds', country: 'GB' },
    },
    labels: ['furniture', 'office', 'adjustable', 'oak'],
    variants: ['natural', 'black', 'white'].map((colour, index) => ({
      sku: `DESK-${100_000 + id}-${index}`,
      colour,
      width: 120 + 20 * index,
      stock: (id * 7 + index) % 40,
    })),
    rating: { average: 4.25, count: id % 500 },
  };
  const room = SMALL_BYTES - JSON.stringify(value).length;
  return { ...value, description: `Desk ${id}. `.padEnd(room, 'Solid top, quiet motor. ') };
}
