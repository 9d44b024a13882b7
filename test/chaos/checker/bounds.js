// In milliseconds. They are the documented figures, and so are not imported from the package.

/** How far a local layer may be behind another process. */
export const MAX_LAG = 1000;
/** From the store's first answer until the hit rate is back and queued invalidations are in. */
export const MAX_RECOVERY = 2000;
/** The default `maxWait`, and a few store deadlines. */
export const MAX_CALL = 12_000;
/** How long before its loss a master may have confirmed what its replica never got. */
export const REPLICATION_WINDOW = 250;
