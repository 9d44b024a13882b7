import { afterEach, expect, it, jest } from '@jest/globals';
import { patienceFor, ServerLink } from '../../../lib/drivers/sql/server-link.js';
import { Gate } from '../../support/gate.js';

afterEach(() => void jest.useRealTimers());

// Its failure lets the next change to the key go ahead, which it would then overwrite.
it('never sends a statement that failed while it waited for a connection', async () => {
  jest.useFakeTimers();
  const gate = new Gate();
  const session = { run: jest.fn(async () => ({ rows: [], count: 1 })), release: jest.fn() };
  const sessions = { client: {}, size: 2, acquire: gate.loader(session), close: async () => {} };
  const write = new ServerLink(sessions, 500).run(
    () => 'INSERT',
    () => undefined,
  );
  const failure = write.catch((error) => error.message);
  await jest.advanceTimersByTimeAsync(patienceFor(500) + 1);
  expect(await failure).toBe('the server does not answer');
  gate.open();
  await jest.advanceTimersByTimeAsync(1);
  expect(session.run).not.toHaveBeenCalled();
  expect(session.release).toHaveBeenCalledTimes(1);
});
