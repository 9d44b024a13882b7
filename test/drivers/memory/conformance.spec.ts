import { memoryDriver } from '../../../lib/drivers/memory/memory-driver.js';
import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';

describeDriver('memory', () => memoryDriver(), { updates: 1000 });
