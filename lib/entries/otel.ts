export { instrumentHoard, type InstrumentHoardOptions } from '../observability/otel.js';
