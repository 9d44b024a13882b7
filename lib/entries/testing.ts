export { HoardTestingModule, type HoardTestingOptions } from '../testing/hoard-testing.module.js';
export { HoardTester, type ResetOptions } from '../testing/hoard-tester.js';
export { type HoardMatchers, hoardMatchers } from '../testing/matchers/hoard-matchers.js';
export type { Operation } from '../core/operations.js';
export { createMockPool } from '../testing/create-mock-pool.js';
export { type MockPool, mockPool, type SeedOptions } from '../testing/mock-pool.js';
export {
  describeDriver,
  type DescribeDriverOptions,
  type DriverFactory,
} from '../testing/conformance/describe-driver.js';
