import { spawnSync } from 'node:child_process';

function taskset(...args) {
  return spawnSync('taskset', ['--cpu-list', '--pid', ...args], { encoding: 'utf8' });
}

const lastCore = /(\d+)\s*$/.exec(taskset(String(process.pid)).stdout ?? '')?.[1];

/**
 * Moves a process's main thread to the core that all contenders take their turns on. A process
 * tends to stay on one core, and those of a virtual machine can differ in speed by half.
 */
export function pin(pid) {
  if (lastCore !== undefined) taskset(lastCore, String(pid));
}
