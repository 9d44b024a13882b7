import { jest } from '@jest/globals';
import * as ioredis5 from 'ioredis5';
import { describeConformance } from './describe-conformance.js';

jest.unstable_mockModule('ioredis', () => ({ ...ioredis5 }));

describeConformance('ioredis 5', ioredis5);
