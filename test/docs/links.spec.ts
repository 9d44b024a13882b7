import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { anchorsIn, linksIn, PAGES, read } from './pages.js';

function resolves(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(target) && (!anchor || anchorsIn(read(target)).includes(anchor));
}

describe('links in the manual', () => {
  it.each(PAGES)('all resolve in %s', (page) => {
    expect(linksIn(read(page)).filter((link) => !resolves(page, link))).toEqual([]);
  });

  it('count as broken without their file or their heading', () => {
    const links = linksIn('[a](pools.md#tags) [b](pools.md#nothing) [c](nothing.md) [d](#nothing)');
    expect(links.map((link) => resolves('docs/stores.md', link))).toEqual([
      true,
      false,
      false,
      false,
    ]);
  });

  it('lead from the README to every page', () => {
    const linked = ['README.md', ...linksIn(read('README.md'))];
    expect(PAGES.filter((page) => !linked.includes(page))).toEqual([]);
  });
});
