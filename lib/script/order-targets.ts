import { quote } from '../core/checks/describe.js';
import { suggest } from '../core/checks/nearest.js';
import { ScriptError } from '../core/errors.js';
import { mistake, type Script, type Target } from './script.js';

const SHOWN_OF_CYCLE = 8;

/** The targets to run: dependencies first, left to right, each once. A chain may be of any length. */
export function orderTargets({ file, targets }: Script, names: readonly string[]): Target[] {
  const done = new Set<Target>();
  const path: { target: Target; next: number }[] = [];
  const onPath = new Set<Target>();
  const enter = (target: Target): void => {
    if (done.has(target)) return;
    path.push({ target, next: 0 });
    onPath.add(target);
  };
  const nearest = (name: string): string => `${quote(name)}. ${suggest(name, targets.keys())}`;

  for (const name of names) {
    const first = targets.get(name.normalize());
    if (!first) throw new ScriptError(`${file}: There is no target ${nearest(name)}`);
    enter(first);
    for (let step = path.at(-1); step; step = path.at(-1)) {
      const { target } = step;
      const wanted = target.dependencies[step.next++];
      if (wanted === undefined) {
        path.pop();
        onPath.delete(target);
        done.add(target);
        continue;
      }
      const dependency = targets.get(wanted);
      if (!dependency) throw mistake(file, target.line, `Unknown dependency ${nearest(wanted)}`);
      if (onPath.has(dependency))
        throw mistake(file, target.line, cycleTo(dependency, [...onPath]));
      enter(dependency);
    }
  }
  return [...done];
}

function cycleTo(start: Target, path: readonly Target[]): string {
  const names = path.slice(path.indexOf(start)).map(({ name }) => name);
  if (names.length > SHOWN_OF_CYCLE)
    names.splice(SHOWN_OF_CYCLE - 1, names.length - SHOWN_OF_CYCLE, '…');
  return `The targets form a cycle: ${[...names, start.name].join(' -> ')}. Remove a dependency.`;
}
