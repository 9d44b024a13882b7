import { messageOf } from '../core/checks/describe.js';
import type { PlannedTarget, Step } from './steps.js';

export interface StepReport {
  /** Unset for a command that was given by itself. */
  readonly target?: string;
  readonly command: string;
  /** A command that `failed` may have taken effect, in whole or in part. */
  readonly status: 'done' | 'failed' | 'not run';
  readonly detail?: string;
  /** Pools in the app's memory that the command covers, but could not reach. */
  readonly unreached?: readonly string[];
}

export interface Run {
  readonly steps: readonly StepReport[];
  readonly failure?: { readonly error: unknown; readonly summary: string };
}

export interface RunOutput {
  line(text: string): void;
  paint?(text: string, meaning: 'good' | 'bad'): string;
  /** Wraps a step while it runs, to show progress. */
  during?<T>(label: string, work: Promise<T>): Promise<T>;
}

const SHOWN_COMMANDS = 20;

/** Runs the steps in order, and stops at the first that fails. */
export async function execute(
  plan: readonly PlannedTarget[],
  output: RunOutput,
  dryRun: boolean,
): Promise<Run> {
  const paint = (text: string, meaning: 'good' | 'bad'): string =>
    output.paint?.(text, meaning) ?? text;
  const steps: StepReport[] = plan.flatMap(({ name, steps: own }) =>
    own.map(({ text }) => ({ target: name, command: text, status: 'not run' })),
  );
  let index = 0;
  for (const target of plan) {
    const indent = target.name === undefined ? '' : '  ';
    if (indent) output.line(`${dryRun ? 'Would run' : 'Running'} target '${target.name}'`);
    if (target.steps.length === 0) output.line('  Nothing to do.');
    for (const step of target.steps) {
      if (dryRun) {
        output.line(indent + step.text);
        continue;
      }
      try {
        const running = step.run();
        const detail = (await (output.during?.(step.text, running) ?? running)) ?? undefined;
        const unreached = step.unreached.length > 0 ? step.unreached : undefined;
        steps[index] = { ...steps[index++], status: 'done', detail, unreached };
        output.line(`${indent}${step.text}... ${paint('Done', 'good')}${remarksOn(step, detail)}`);
      } catch (error) {
        steps[index] = { ...steps[index], status: 'failed', detail: messageOf(error) };
        output.line(`${indent}${step.text}... ${paint('Failed', 'bad')}`);
        return { steps, failure: { error, summary: summaryOf(steps, error) } };
      }
    }
    if (indent && !dryRun) output.line(paint('Success.', 'good'));
  }
  if (dryRun) output.line('Dry run: nothing was changed.');
  return { steps };
}

function remarksOn({ unreached }: Step, detail: string | undefined): string {
  const exception = `, except in ${unreached.join(', ')}: only in the app's memory, so not reached`;
  return (detail ? ` (${detail})` : '') + (unreached.length > 0 ? exception : '');
}

function summaryOf(steps: readonly StepReport[], error: unknown): string {
  const section = (title: string, wanted: StepReport['status']): string[] => {
    const commands = steps
      .filter(({ status }) => status === wanted)
      .map(({ command }) => `  ${command}`);
    const hidden = commands.splice(SHOWN_COMMANDS).length;
    if (hidden > 0) commands.push(`  and ${hidden} more`);
    return commands.length > 0 ? [title, ...commands] : [];
  };
  return [
    messageOf(error),
    ...section('Completed:', 'done'),
    ...section('Not confirmed:', 'failed'),
    ...section('Not run:', 'not run'),
    'It is safe to run it all again.',
  ].join('\n');
}
