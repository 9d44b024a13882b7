/** Names an entry as its user does. */
export interface EntryName {
  readonly pool: string;
  /** From the outside in. */
  readonly namespaces: readonly string[];
  readonly key: string;
}

export interface EntryEvent extends EntryName {
  /** The cached method that made the call, such as `'ProductsService.findOne'`. */
  readonly method: string | undefined;
}

export interface HitEvent extends EntryEvent {
  /** The name of the driver that answered, such as `'memory'`. */
  readonly layer: string;
  /** True for an expired value within `staleWhileRevalidate`. */
  readonly stale: boolean;
}

export interface SetEvent extends EntryEvent {
  /** As stored; for a memory store, an estimate. */
  readonly bytes: number;
  readonly tags: readonly string[];
}

export interface LoadEvent extends EntryEvent {
  /** In milliseconds. */
  readonly duration: number;
  /** False if the loader threw or timed out. */
  readonly ok: boolean;
}

export interface Confirmed {
  /** False if a store failed, so that the invalidation is queued. */
  readonly confirmed: boolean;
}

export interface HoardErrorEvent {
  /** A `StoreError`, a `SerializationError`, or what a loader threw with no caller to catch it. */
  readonly error: unknown;
  /** The name of the store. */
  readonly store: string;
  /** The key as it is in the store, if the failure concerns one. */
  readonly key?: string;
}

/** What `manager.on` can listen to. No event carries a cached value. */
export interface HoardEvents {
  hit: HitEvent;
  miss: EntryEvent;
  load: LoadEvent;
  set: SetEvent;
  /** A loaded value was not stored, because an invalidation overtook its load. */
  refuse: EntryEvent;
  /** A memory store dropped a live entry to make room. */
  evict: EntryEvent;
  delete: EntryEvent & Confirmed;
  /** `pool` is `undefined` for `manager.clear()`. */
  clear: { readonly pool: string | undefined; readonly namespaces: readonly string[] } & Confirmed;
  invalidate: { readonly tags: readonly string[] } & Confirmed;
  error: HoardErrorEvent;
}

export const EVENT_NAMES: readonly (keyof HoardEvents)[] = [
  'hit',
  'miss',
  'load',
  'set',
  'refuse',
  'evict',
  'delete',
  'clear',
  'invalidate',
  'error',
];
