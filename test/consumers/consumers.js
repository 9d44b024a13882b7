// The projects that use Hoard, and what must work in each. `folders` are copied into the project.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export const HERE = fileURLToPath(new URL('.', import.meta.url));
export const ROOT = join(HERE, '../..');

const ENTRIES = Object.keys(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).exports)
  .filter((path) => path !== './package.json')
  .map((path) => `nestjs-hoard${path.slice(1)}`);
const except = (...entries) => ENTRIES.filter((entry) => !entries.includes(entry));
const WITHOUT_OTEL = except('nestjs-hoard/otel');
const WITHOUT_PEERS = except('nestjs-hoard', 'nestjs-hoard/testing', 'nestjs-hoard/otel');

const JEST = 'node_modules/jest/bin/jest.js';
const ESM_NODE = ['node', '--experimental-vm-modules', '--disable-warning=ExperimentalWarning'];
const EVERY_PROJECT = ['node10', 'node16-cjs', 'node16-esm', 'bundler'];

const loading = (entries) => ['node', 'check-loading.cjs', ...entries];
const types = (job) => ['node', join(HERE, 'check-types.js'), JSON.stringify(job)];
const tool = (name, ...args) => ['node', join(ROOT, 'node_modules/.bin', name), ...args];
/** Runs in the checkout, since some of those tests read its files. */
const suites = (project) => ({
  cwd: ROOT,
  args: [
    ...ESM_NODE,
    JEST,
    '--config=test/consumers/suites.config.js',
    `--selectProjects=${project}`,
  ],
});

export const TARBALL = '../nestjs-hoard.tgz';

export const CONSUMERS = {
  // First, since npm installs the development packages and builds for it. It takes the last commit.
  git: {
    folders: ['bare'],
    source: `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`,
    checks: {
      'import and require': loading(WITHOUT_PEERS),
      '/core and the command': ['node', '--test', 'without-peers.test.js'],
    },
  },
  nest11: {
    folders: ['nest11', 'nest-app'],
    checks: {
      'CommonJS Jest': ['node', JEST, '--no-cache'],
      'import and require': loading(ENTRIES),
      types: types({
        entries: ENTRIES,
        projects: EVERY_PROJECT,
        compilerFrom: '.',
        runnerTypes: 'jest',
      }),
      "the repository's Nest tests": suites('nest'),
    },
    // These wait for failovers by a real clock, so they run when the other consumers are done.
    lastChecks: { "the repository's Redis tests, on ioredis 5": suites('redis') },
  },
  nest12: {
    folders: ['nest12', 'nest-app'],
    checks: {
      'ESM Jest': [...ESM_NODE, JEST, '--no-cache'],
      Vitest: ['node', 'node_modules/vitest/vitest.mjs', 'run', '--globals'],
      types: types({
        entries: WITHOUT_OTEL,
        // Nest 12 is ESM only, which CommonJS files can import under nodenext but not under node16.
        projects: ['node16-esm', 'nodenext-cjs', 'node10', 'bundler'],
        compilerFrom: '.',
        runnerTypes: 'vitest/globals',
      }),
    },
  },
  bare: {
    folders: ['bare'],
    checks: {
      'import and require': loading(WITHOUT_PEERS),
      '/core and the command': ['node', '--test', 'without-peers.test.js'],
      types: types({
        entries: WITHOUT_PEERS,
        projects: EVERY_PROJECT,
        compilerFrom: ROOT,
      }),
      publint: tool('publint', 'run', TARBALL, '--strict'),
      attw: tool('attw', TARBALL, '--no-definitely-typed'),
    },
  },
};
