import { Observable } from 'rxjs';
import { emissionsIn, resultOfEmissions } from '../interceptors/emissions.js';

/**
 * Passes a whole run of `source` through the cache as one result, and then emits it. The run
 * outlives its subscriber, since others, here or in another process, may be waiting for it.
 */
export function replayThrough(
  source: Observable<unknown>,
  cache: (run: () => Promise<unknown>) => Promise<unknown>,
): Observable<unknown> {
  return new Observable((subscriber) => {
    let beforeFailure: readonly unknown[] = [];
    const emit = (values: readonly unknown[]): void => {
      for (const value of values) subscriber.next(value);
    };
    const run = async (): Promise<unknown> => {
      const values: unknown[] = [];
      await source
        .forEach((value) => values.push(value))
        .catch((error: unknown) => {
          beforeFailure = values;
          throw error;
        });
      return resultOfEmissions(values);
    };
    cache(run).then(
      (result) => {
        emit(emissionsIn(result));
        subscriber.complete();
      },
      (error: unknown) => {
        emit(beforeFailure);
        subscriber.error(error);
      },
    );
  });
}
