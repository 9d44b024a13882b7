// Plays customers of a running shop, so that its dashboard has something to show.
// Usage: npm run traffic -- [the shop's address] [number of requests]
import { setTimeout } from 'node:timers/promises';

const CUSTOMERS = 8;
const SHARE_OF_UPDATES = 0.005;
const PAGES = [
  'products/1',
  'products/2',
  'categories/1/products',
  'products/3',
  'categories',
  'categories/2/products',
];

const [shop = `http://127.0.0.1:${process.env.PORT || 3000}`, limit = 'Infinity'] =
  process.argv.slice(2);
let requestsLeft = Number(limit);

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

/** Mostly the first pages, and now and then a new price, which invalidates some of them. */
function visit(): Promise<Response> {
  if (Math.random() >= SHARE_OF_UPDATES) {
    return fetch(new URL(PAGES[Math.floor(Math.random() ** 2 * PAGES.length)], shop));
  }
  return fetch(new URL(`products/${1 + Math.floor(Math.random() * 3)}`, shop), {
    method: 'PATCH',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ price: 20 + Math.floor(Math.random() * 280) }),
  });
}

async function browse(): Promise<void> {
  while (requestsLeft-- > 0) {
    const response = await visit().catch(() =>
      fail(`No shop answers at ${shop}. Run npm start first.`),
    );
    if (!response.ok) fail(`${response.url} answered ${response.status}. Is that the sample shop?`);
    await response.arrayBuffer();
    // The crowd comes in waves, of about a minute.
    await setTimeout(Math.random() * (150 + 75 * Math.sin(Date.now() / 10_000)));
  }
}

if (!/^https?:/.test(shop) || !URL.canParse(shop) || !(requestsLeft > 0)) {
  fail('Usage: npm run traffic -- [http://127.0.0.1:3000] [number of requests]');
}
console.log(`Sending traffic. Watch ${new URL('hoard', shop).href}, and stop with Ctrl+C.`);
await Promise.all(Array.from({ length: CUSTOMERS }, browse));
