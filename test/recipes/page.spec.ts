import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from '@jest/globals';

const FOLDER = 'test/recipes/code';

function asPublished(name: string) {
  return readFileSync(`${FOLDER}/${name}`, 'utf8')
    .replace('../../../lib/index.js', 'nestjs-hoard')
    .replace('../../../lib/entries/core.js', 'nestjs-hoard/core');
}

it(`docs/recipes.md shows exactly the files of ${FOLDER}, which the other tests run`, () => {
  const page = readFileSync('docs/recipes.md', 'utf8');
  const blocks = Array.from(page.matchAll(/^```\w+\n(.*?)^```$/gms), ([, code]) => code);
  expect(blocks.sort()).toEqual(readdirSync(FOLDER).map(asPublished).sort());
});
