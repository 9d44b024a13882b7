import { mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe } from '@jest/globals';
import { temporaryFolders } from '../file/temporary-folders.js';
import { managersForEachTest } from '../open-managers.js';
import { describeOutages } from './describe-outages.js';

const open = managersForEachTest();
const newFolder = temporaryFolders();

describe.each(['file', 'sqlite', 'lmdb'])('a %s store that cannot be opened', (scheme) => {
  const base = newFolder();
  /** In one step, so that no attempt finds the place empty and makes a new store. */
  function linkTo(target) {
    symlinkSync(target, join(base, 'next'));
    renameSync(join(base, 'next'), join(base, 'link'));
  }
  beforeAll(() => {
    mkdirSync(join(base, 'folder'), { recursive: true });
    writeFileSync(join(base, 'file'), '');
    linkTo('folder');
  });

  describeOutages(open, () => `${scheme}:${join(base, 'link', 'cache')}`, {
    'under a file': {
      fail: () => linkTo('file'),
      mend: () => linkTo('folder'),
      cause: /ENOTDIR|EEXIST/,
      keepsData: true,
      onlyAtBoot: true,
    },
  });
});
