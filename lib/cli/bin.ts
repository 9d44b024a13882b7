#!/usr/bin/env node
import { main } from './main.js';

// The event loop runs dry only if the configuration or a warmer waits for what can never come.
process.once('beforeExit', () => {
  console.error(
    'hoard: Stopped, because the configuration or a warmer awaits a promise that never settles.',
  );
  process.exit(1);
});

// The configuration or the app may have left a handle open.
void main(process.argv.slice(2)).then((code) => process.exit(code));
