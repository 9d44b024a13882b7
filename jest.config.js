export default {
  testEnvironment: 'node',
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: {
    '^(\\.{1,2}/.*)\\.js$': '$1',
    '^\\./is-installed\\.cjs$': ['./is-installed.cts', './is-installed.cjs'],
  },
  transform: {
    '\\.c?ts$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true },
        },
      },
    ],
  },
  roots: ['<rootDir>/lib', '<rootDir>/test', '<rootDir>/sample/test'],
  testRegex: '\\.(e2e-)?spec\\.ts$',
  // These run in projects of their own, by `npm run consumers`.
  testPathIgnorePatterns: ['/node_modules/', '<rootDir>/test/consumers/'],
  globalSetup: '<rootDir>/test/support/announce-missing-servers.js',
  testTimeout: 30_000,
  // The tests mostly wait for servers, so two workers pay even on two cores.
  maxWorkers: 2,
  // A worker keeps the heap and the async hooks of its earlier files, and gets several times slower.
  workerIdleMemoryLimit: '100MB',
  // Under load, a worker takes longer to exit than the default allows.
  workerGracefulExitTimeout: 5000,
};
