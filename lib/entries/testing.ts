export { HoardTestingModule, type HoardTestingOptions } from '../testing/hoard-testing.module.js';
export { createMockPool } from '../testing/create-mock-pool.js';
export { type MockPool, mockPool, type SeedOptions } from '../testing/mock-pool.js';
export {
  describeDriver,
  type DescribeDriverOptions,
  type DriverFactory,
} from '../testing/conformance/describe-driver.js';
