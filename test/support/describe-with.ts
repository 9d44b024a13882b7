import { describe } from '@jest/globals';
import { findProgram, PACKAGES } from './servers/programs.js';

/** `describe`, or a skip that says what to install if one of the programs is missing. */
export function describeWith(programs: string | string[], title: string, body: () => void) {
  const missing = [programs].flat().find((program) => !findProgram(program));
  const suite = missing ? describe.skip : describe;
  suite(missing ? `${title} (skipped: install ${PACKAGES[missing]})` : title, body);
}
