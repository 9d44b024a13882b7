/** The base of every error that Hoard raises. A `code` never changes between releases. */
export abstract class HoardError extends Error {
  abstract readonly code: string;
}

/** An option, a pool definition or a decorator is wrong, or a client library is missing. */
export class ConfigurationError extends HoardError {
  override readonly name = 'ConfigurationError';
  readonly code = 'HOARD_CONFIGURATION';
}

/** The pool was never registered. */
export class NoSuchPoolError extends HoardError {
  override readonly name = 'NoSuchPoolError';
  readonly code = 'HOARD_NO_SUCH_POOL';
}

/** A key, tag, namespace or lock name cannot be used, or arguments cannot be made into a key. */
export class InvalidKeyError extends HoardError {
  override readonly name = 'InvalidKeyError';
  readonly code = 'HOARD_INVALID_KEY';
}

/** A lifetime or another duration cannot be read. */
export class InvalidTtlError extends HoardError {
  override readonly name = 'InvalidTtlError';
  readonly code = 'HOARD_INVALID_TTL';
}

/** A value is too large, or could not be stored and restored faithfully. */
export class SerializationError extends HoardError {
  override readonly name = 'SerializationError';
  readonly code = 'HOARD_SERIALIZATION';
}

/** A store failed or missed its deadline. The call may still have taken effect. */
export class StoreError extends HoardError {
  override readonly name = 'StoreError';
  readonly code = 'HOARD_STORE';
}

/** A loader ran past its `timeout`. */
export class LoadTimeoutError extends HoardError {
  override readonly name = 'LoadTimeoutError';
  readonly code = 'HOARD_LOAD_TIMEOUT';
}

/** A lock stayed taken for the whole `wait`, or ran out while its holder was at work. */
export class LockTimeoutError extends HoardError {
  override readonly name = 'LockTimeoutError';
  readonly code = 'HOARD_LOCK_TIMEOUT';
}

/** The store cannot do this, or the entry does not allow it. */
export class UnsupportedOperationError extends HoardError {
  override readonly name = 'UnsupportedOperationError';
  readonly code = 'HOARD_UNSUPPORTED_OPERATION';
}

/** A cache script has a mistake, or one of its commands failed for a reason other than a store. */
export class ScriptError extends HoardError {
  override readonly name = 'ScriptError';
  readonly code = 'HOARD_SCRIPT';
}
