import { quote } from '../checks/describe.js';

export type PathStep = string | number | symbol;

const SHOWN_STEPS = 12;

/** A place in a value as code would write it, such as `value.items[2]["a b"]`. */
export function formatPath(root: string, steps: readonly PathStep[]): string {
  const shown = steps.slice(0, SHOWN_STEPS).map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    if (typeof step === 'symbol') return `[Symbol(${quote(step.description ?? '')})]`;
    return /^[A-Za-z_$][\w$]{0,79}$/.test(step) ? `.${step}` : `[${quote(step)}]`;
  });
  return root + shown.join('') + (steps.length > SHOWN_STEPS ? '…' : '');
}
