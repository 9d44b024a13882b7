import { describe, expect, it } from '@jest/globals';
import * as core from '../../lib/entries/core.js';
import { optionNames } from './option-lists.js';
import { codeWordsIn, linksIn, read } from './pages.js';

const rowsOf = (page) =>
  read(page)
    .split('\n')
    .filter((line) => line.startsWith('|'))
    .map((line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );

describe('the index of options', () => {
  const names = optionNames();
  const rows = rowsOf('docs/options.md').filter(([owner]) => linksIn(owner).length > 0);

  it('is compared with lists of every form', () => {
    expect(names).toEqual(
      expect.arrayContaining(['localTtl', 'jitter', 'longKey', 'useClass', 'before', 'spans']),
    );
  });

  it('has every option that the code accepts', () => {
    const listed = rows.flatMap(([, options]) => codeWordsIn(options));
    expect(names.filter((name) => !listed.includes(name))).toEqual([]);
  });

  it.each(rows)('links %s to a page that names its options', (owner, options) => {
    const [page] = linksIn(owner)[0].split('#');
    const described = codeWordsIn(read(`docs/${page}`));
    expect(codeWordsIn(options).filter((name) => !described.includes(name))).toEqual([]);
  });
});

describe('the table of errors', () => {
  it('has exactly the exported errors, each with a cause and a remedy', () => {
    const exported = Object.values<any>(core)
      .filter((each) => each?.prototype instanceof core.HoardError)
      .map((type) => `\`${new type().code}\` \`${type.name}\``);
    const listed = rowsOf('docs/errors.md')
      .filter(([code, , cause, remedy]) => code.startsWith('`HOARD_') && cause && remedy)
      .map(([code, name]) => `${code} ${name}`);

    expect(exported).toContain('`HOARD_STORE` `StoreError`');
    expect(new Set(listed)).toEqual(new Set(exported));
  });
});
