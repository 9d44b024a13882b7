import { describe, expect, it } from '@jest/globals';
import { HEARTBEAT_INTERVAL, MAX_LAG } from '../../../lib/core/layers/bus-link.js';
import { SimulatedStore } from '../../simulation/simulated-store.js';
import { createLayers, refuse } from './rig.js';

describe.each(['memory', 'host'] as const)('the bus, for a %s layer', (layer) => {
  async function twoHosts() {
    const rig = createLayers([layer]);
    const [a, b] = [
      await rig.start({}, { ownHost: new SimulatedStore(rig.clock) }),
      await rig.start(),
    ];
    await b.pool.setMany({ a: 'old', kept: 'kept' });
    await rig.clock.advance(1);
    const hasCopy = async () => !(await b.traced(() => b.pool.get('kept'))).called.includes('last');
    return { ...rig, a, b, hasCopy };
  }

  it('drops the changed key and no other', async () => {
    const { a, b, clock, hasCopy } = await twoHosts();
    await a.pool.set('a', 'new');
    await clock.advance(1);
    expect([await b.pool.get('a'), await hasCopy()]).toEqual(['new', true]);
  });

  it('drops everything when a heartbeat shows a gap', async () => {
    const { a, b, clock, hasCopy } = await twoHosts();
    b.subscription.loses = ({ isEcho }) => !isEcho;
    await a.pool.set('a', 'new');
    expect(await b.pool.get('a')).toBe('old');
    await clock.advance(HEARTBEAT_INTERVAL);
    expect([await b.pool.get('a'), await hasCopy()]).toEqual(['new', false]);
  });

  it('drops everything when the numbering restarts, even if the numbers fit', async () => {
    const { a, b, bus, clock } = await twoHosts();
    let latest = 0;
    b.subscription.loses = ({ number }) => ((latest = number), false);
    await clock.advance(HEARTBEAT_INTERVAL);
    b.subscription.loses = ({ isEcho }) => !isEcho;
    bus.restartNumbering();
    for (let count = 0; count < latest; count++) await a.pool.delete('a');
    await clock.advance(HEARTBEAT_INTERVAL);
    expect(await b.pool.get('a')).toBeUndefined();
  });

  it('has it unused after silence, until a heartbeat comes back', async () => {
    const { a, b, clock, hasCopy } = await twoHosts();
    b.subscription.loses = () => true;
    await a.pool.set('a', 'new');
    await clock.advance(MAX_LAG);
    expect([await b.pool.get('a'), await hasCopy(), await hasCopy()]).toEqual([
      'new',
      false,
      false,
    ]);
    b.subscription.loses = () => false;
    await clock.advance(HEARTBEAT_INTERVAL + 1);
    expect([await hasCopy(), await hasCopy()]).toEqual([false, true]);
  });

  it('counts the trust in a late heartbeat from when that was sent', async () => {
    const { a, b, clock } = await twoHosts();
    b.subscription.delay = 600;
    await clock.advance(HEARTBEAT_INTERVAL);
    b.subscription.loses = () => true;
    await a.pool.set('a', 'new');
    await clock.advance(MAX_LAG);
    expect(await b.pool.get('a')).toBe('new');
  });

  it('is not trusted for longer because the clock was set back', async () => {
    const { a, b, clock } = await twoHosts();
    b.subscription.loses = () => true;
    await a.pool.set('a', 'new');
    b.time.skew = -60_000;
    await clock.advance(MAX_LAG);
    expect(await b.pool.get('a')).toBe('new');
  });

  it('makes an invalidation resolve to false if it fails, and carries it later', async () => {
    const { a, b, clock } = await twoHosts();
    a.links.bus.onRequest = refuse;
    expect(await a.pool.delete('a')).toBe(false);
    a.links.bus.onRequest = undefined;
    await clock.advance(600);
    expect(await b.pool.get('a')).toBeUndefined();
  });

  it('logs once that it cannot subscribe, though it can publish', async () => {
    const { a, clock } = await twoHosts();
    a.links.bus.onRequest = ({ keys }) => keys[0] === 'echo' && refuse();
    for (let round = 0; round < 5; round++) {
      await clock.advance(HEARTBEAT_INTERVAL);
      await a.pool.delete('a');
    }
    expect(a.logged).toEqual([expect.stringContaining('Local layers are off')]);
  });
});
