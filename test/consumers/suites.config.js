// Runs tests of this repository against what a consumer has installed: its Nest, its ioredis, and
// the CommonJS build from the tarball. suites-resolver.cjs does the redirecting.
import { join } from 'node:path';
import base from '../../jest.config.js';
import { HERE, ROOT } from './consumers.js';

const NEST = [
  '{nest,http,testing,migration,observability/dashboard}/**/*',
  'observability/cached-methods',
];
const NOT_ON_NEST = [
  // These start other programs, which would use the checkout's packages.
  '/(built-entry|matcher-types|vitest|browser)\\.spec',
  // These use no Nest.
  '/migration/(wrap|differential|as-keyv-store)\\.spec',
];

const REDIS = ['drivers/redis/*'];
/** These try both majors of ioredis by themselves, as the tests of the bus do. */
const NOT_ON_REDIS = ['/(conformance|conformance-ioredis5|own-client)\\.spec'];

const project = (displayName, globs, testPathIgnorePatterns) => ({
  displayName,
  rootDir: ROOT,
  roots: ['<rootDir>/test'],
  testMatch: globs.map((glob) => `<rootDir>/test/${glob}.spec.ts`),
  testPathIgnorePatterns,
  resolver: join(HERE, 'suites-resolver.cjs'),
  extensionsToTreatAsEsm: base.extensionsToTreatAsEsm,
  transform: base.transform,
});

export default {
  rootDir: ROOT,
  projects: [project('nest', NEST, NOT_ON_NEST), project('redis', REDIS, NOT_ON_REDIS)],
  globalSetup: base.globalSetup,
  testTimeout: base.testTimeout,
  maxWorkers: base.maxWorkers,
  workerIdleMemoryLimit: base.workerIdleMemoryLimit,
  workerGracefulExitTimeout: base.workerGracefulExitTimeout,
};
