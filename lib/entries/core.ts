export type { Duration, Ttl } from '../core/checks/durations.js';
export type { Key, Tag, Tags } from '../core/checks/keys.js';
export type { Size } from '../core/checks/size.js';
export type { Clock } from '../core/clock.js';
export type {
  Bus,
  BusMessage,
  Confirmation,
  Driver,
  DriverContext,
  DriverRecipe,
  RecordCodec,
  RecordSwap,
  RecordWrite,
  StoredRecord,
  StoreUsage,
} from '../core/driver.js';
export type { BatchLoader } from '../core/engine/gathering.js';
export type { LoadContext, Loader } from '../core/engine/load.js';
export {
  ConfigurationError,
  HoardError,
  InvalidKeyError,
  InvalidTtlError,
  LoadTimeoutError,
  LockTimeoutError,
  NoSuchPoolError,
  ScriptError,
  SerializationError,
  StoreError,
  UnsupportedOperationError,
} from '../core/errors.js';
export {
  AbstractPool,
  type CounterOptions,
  type Entries,
  type PoolClass,
} from '../core/pools/abstract-pool.js';
export { CacheItem } from '../core/pools/cache-item.js';
export { CacheManager } from '../core/pools/cache-manager.js';
export type { EntryDefaults, EntryOptions, TtlOrOptions } from '../core/pools/entry-options.js';
export type { HoardOptions, PoolSource, StoreSpec } from '../core/pools/hoard-options.js';
export type { Lock, LockOptions } from '../core/pools/lock.js';
export type { MemoizeOptions } from '../core/pools/memoize.js';
export {
  type NamedPoolOptions,
  Pool,
  type PoolOptions,
  type PoolSpec,
} from '../core/pools/pool-definition.js';
export type { HoardLogger } from '../core/reporter.js';
export type {
  EntryEvent,
  HitEvent,
  HoardErrorEvent,
  HoardEvents,
  LoadEvent,
  SetEvent,
} from '../core/events.js';
export type { Latency } from '../core/figures/histogram.js';
export type { HoardStats, PoolStats, Stats } from '../core/figures/stats.js';
export type { HealthStatus, StoreHealth, Usage } from '../core/engine/check-up.js';
export type { LayerState } from '../core/engine/layering.js';
export type { HoardHealth } from '../core/pools/health.js';
export type { ClassDefinition, ClassType } from '../core/values/class-registry.js';
export { createHoard } from '../create-hoard.js';
export { memoryDriver, type MemoryDriverOptions } from '../drivers/memory/memory-driver.js';
export type { CompressionOptions } from '../core/values/compression.js';
export type { EncryptionOptions } from '../core/values/encryption.js';
export { jsonSerializer } from '../core/values/json-serializer.js';
export type { Serializer } from '../core/values/serializer.js';
export { type DriverInfo, listDrivers, registerDriver } from '../drivers/driver-registry.js';
export { fileDriver, type FileDriverOptions } from '../drivers/file/file-driver.js';
export { layeredDriver, type LayeredDriverOptions } from '../drivers/layered-driver.js';
export type { WarmResult } from '../core/pools/warmers.js';
export { runScript, type RunScriptOptions } from '../script/run-script.js';
export type { StepReport } from '../script/execute.js';
export { type Advice, adviceFor } from '../observability/advice.js';
export { type PrometheusOptions, toPrometheus } from '../observability/prometheus.js';
