import { randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { WorkerProcess, type WorkerStore } from './worker-process.js';

const SLOW = 120_000;

/** What four real processes must be able to rely on when they share a store. */
export function describeAcrossProcesses(store: () => WorkerStore) {
  describe('across processes', () => {
    const prefix = randomUUID();
    let workers: WorkerProcess[];
    const everywhere = (action: string, ...args: unknown[]) =>
      Promise.all(workers.map((worker) => worker.ask(action, ...args)));

    beforeAll(async () => {
      workers = Array.from({ length: 4 }, () => new WorkerProcess(store(), prefix));
      await everywhere('pool', 'has', 'started');
    }, SLOW);
    afterAll(() => Promise.all(workers.map((worker) => worker.kill())));

    it.each([
      ['delete', ['raced:delete'], 'new'],
      ['set', ['raced:set', 'written'], 'written'],
      ['clear', [], 'new'],
      ['invalidateTags', ['tag'], 'new'],
    ])('lets %s win against a load in another process', async (method, args, expected) => {
      const [loader, writer, reader] = workers;
      const key = `raced:${method}`;
      const slow = loader.ask('rememberAtGate', key, 'old', { tags: 'tag' });
      await loader.ask('atGate');
      expect(await writer.ask('pool', method, ...args)).toBe(true);
      await loader.ask('openGate');
      expect(await slow).toBe('old');
      expect(await reader.ask('remember', key, 'new')).toBe(expected);
      expect(await everywhere('pool', 'get', key)).toEqual(Array(4).fill(expected));
    });

    it('loads a cold key once', async () => {
      const values = (await everywhere('stampede', 'cold', 50)).flat();
      expect(values).toEqual(Array(200).fill(values[0]));
      expect((await everywhere('loads')).join('').replaceAll('0', '')).toBe('1');
    });

    it(
      'gives out each count to 2,000 once',
      async () => {
        const counts = (await everywhere('count', 'visits', 500)).flat();
        expect(new Set(counts).size).toBe(2000);
        expect(await workers[0].ask('pool', 'get', 'visits')).toBe(2000);
      },
      SLOW,
    );

    it(
      'never gives a lock two holders',
      async () => {
        const folder = mkdtempSync(join(tmpdir(), 'hoard-lock-'));
        const file = join(folder, 'count');
        try {
          writeFileSync(file, '0');
          await everywhere('countUnderLock', file, 50);
          expect(Number(readFileSync(file, 'utf8'))).toBe(200);
        } finally {
          rmSync(folder, { recursive: true });
        }
      },
      SLOW,
    );

    it('waits for a killed holder only until its lease and its lock end', async () => {
      const [victim, survivor] = [workers.pop()!, workers[0]];
      const lost = victim.ask('rememberAtGate', 'orphan', 'lost').catch(() => 'killed');
      await victim.ask('atGate');
      expect(await victim.ask('acquire', 'orphan', '5s', 0)).toBe(true);
      await victim.kill();
      expect(await survivor.ask('acquire', 'orphan', '5s', 0)).toBe(false);
      // A caller that gave up waiting would have loaded without storing.
      await survivor.ask('remember', 'orphan', 'taken over');
      expect(await survivor.ask('pool', 'get', 'orphan')).toBe('taken over');
      expect(await survivor.ask('acquire', 'orphan', '5s', '10s')).toBe(true);
      expect(await lost).toBe('killed');
    });

    it('lets each process exit once its manager is closed', async () => {
      const codes = await Promise.all(workers.map((worker) => worker.close()));
      expect(new Set(codes)).toEqual(new Set([0]));
    });
  });
}
