import { expect, it } from '@jest/globals';
import { Gate } from '../../support/gate.js';
import { createRig } from './rig.js';

it('frees a lock after an outage in which others tried for it, however often', async () => {
  const { clock, start } = createRig();
  const { pool, link } = start();
  const attempt = () =>
    clock.finish(
      pool
        .lock('job')
        .acquire()
        .catch(() => false),
    );
  const gate = new Gate();
  const running = pool.lock('job', null).run(() => gate.pass());
  await gate.reached;
  link.cut();
  for (let count = 0; count < 1100; count++) await attempt();
  gate.open();
  await clock.finish(running);
  await attempt();
  link.onRequest = undefined;
  await clock.advance(2000);
  expect(await clock.finish(pool.lock('job').exists())).toBe(false);
});
