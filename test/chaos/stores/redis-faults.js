import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ask, untilSynced } from '../../support/servers/redis-admin.js';
import { now } from '../time.js';
import { OUTAGE, pause, repeatDuringOutage } from './faults.js';

/** Longer than `storeTimeout`, but too short to start a failover. */
const BRIEF_PAUSE = 800;
const FILLER = 'x'.repeat(20_000);

/** A server, its replica if it has one, and a key that it holds. */
export class Shard {
  constructor(master, replica, key = 'probe') {
    Object.assign(this, { master, replica, key });
  }

  async takesWrites() {
    return (await ask(this.master, 'SET', this.key, 1)) === 'OK';
  }

  /** Redis refuses whatever needs memory. */
  async fill() {
    await this.#limit(1, 'noeviction');
    await sleep(OUTAGE);
    await this.#limit(0, 'noeviction');
  }

  /** Redis drops records at random, to make room for another user's. */
  async evict() {
    const before = await this.#figure('evicted_keys');
    await this.#limit((await this.#figure('used_memory')) + 5 * FILLER.length, 'allkeys-random');
    let count = 0;
    await repeatDuringOutage(30, () =>
      ask(this.master, 'SET', `${this.key}:${count++}`, FILLER, 'PX', OUTAGE).catch((error) => {
        if (!error.message.startsWith('OOM')) throw error;
      }),
    );
    await this.#limit(0, 'noeviction');
    if ((await this.#figure('evicted_keys')) === before) throw new Error('Redis evicted nothing.');
  }

  /** Takes the master away, and brings it back as a replica once the other has taken over. */
  async failOver(how, rejoin) {
    const old = this.master;
    await (how === 'kill' ? old.kill() : old.pause());
    const lostAt = now();
    [this.master, this.replica] = [this.replica, old];
    const repair = async () => {
      // A former replica has a snapshot, and restoring one is outside the promise.
      rmSync(join(old.folder, 'dump.rdb'), { force: true });
      await (how === 'kill' ? old.restart() : old.resume());
      await rejoin?.(this);
      await untilSynced([old]);
    };
    return { lostAt, repair };
  }

  #limit(bytes, policy) {
    return ask(this.master, 'CONFIG', 'SET', 'maxmemory-policy', policy, 'maxmemory', bytes);
  }

  async #figure(name) {
    return Number(new RegExp(`^${name}:(\\d+)`, 'm').exec(await ask(this.master, 'INFO'))[1]);
  }
}

export function replicatedFaults(pickShard, rejoin) {
  return {
    pause: () => pause(pickShard().master, BRIEF_PAUSE),
    full: () => pickShard().fill(),
    evict: () => pickShard().evict(),
    'kill-failover': () => pickShard().failOver('kill', rejoin),
    'pause-failover': () => pickShard().failOver('pause', rejoin),
  };
}
