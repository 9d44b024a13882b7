// Compiled with the examples, never run.
import { deserialize, serialize } from 'node:v8';
import { createHoard, jsonSerializer } from 'nestjs-hoard/core';

await pool.setMany(['a', 'b'].map((key) => [key, 1]));
await products.setMany({ 1: desk });
export const found: Product | undefined = (await products.getMany([1, 2])).get(2);
// @ts-expect-error not a Product
await products.set(1, 'desk');

createHoard({ serializer: jsonSerializer });
createHoard({ serializer: { serialize, deserialize } });
createHoard({ serializer: { serialize: JSON.stringify, deserialize: JSON.parse } });
