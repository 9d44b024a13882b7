// Runs tests of this repository against what a consumer has installed: its Nest, its ioredis, and
// the CommonJS build from the tarball. suites-resolver.cjs does the redirecting.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import base from '../../jest.config.js';
import { HERE, ROOT } from './consumers.js';

// Some tests read files by their path in the checkout.
process.chdir(ROOT);

const { extensionsToTreatAsEsm, transform, globalSetup, testTimeout, workerGracefulExitTimeout } =
  base;

const NEST_FOLDERS = ['nest', 'http', 'testing', 'migration', 'observability'];
/** Needs Nest itself, or a helper that starts an app; and no browser. */
const USES_NEST = /'@nestjs\/|\/nest-app\.js'|\/web-app\.js'|'\.\/rig\.js'/;
const USES_BROWSER = /playwright|chromium/;
// The conformance suite, own-client and the bus try both majors of ioredis by themselves.
const REDIS_FILES = [
  'cluster',
  'cluster-failover',
  'sentinel',
  'outages',
  'connecting',
  'commands',
  'security',
];

const nestFiles = NEST_FOLDERS.map((folder) => join(ROOT, 'test', folder))
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((path) => path.endsWith('.spec.ts') && !path.endsWith('built-entry.spec.ts'))
  .filter((path) => {
    const text = readFileSync(path, 'utf8');
    return USES_NEST.test(text) && !USES_BROWSER.test(text);
  });

const project = (displayName, testMatch) => ({
  displayName,
  testMatch,
  rootDir: ROOT,
  roots: ['<rootDir>/test'],
  resolver: join(HERE, 'suites-resolver.cjs'),
  extensionsToTreatAsEsm,
  transform,
});

export default {
  rootDir: ROOT,
  projects: [
    project('nest', nestFiles),
    project(
      'redis',
      REDIS_FILES.map((name) => `<rootDir>/test/drivers/redis/${name}.spec.ts`),
    ),
  ],
  globalSetup,
  testTimeout,
  workerGracefulExitTimeout,
  maxWorkers: 2,
};
