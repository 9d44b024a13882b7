import * as ioredis from 'ioredis';
import { describeConformance } from './describe-conformance.js';

describeConformance('ioredis 6', ioredis);
