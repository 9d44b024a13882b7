import { missingPackages } from './servers/programs.js';

export default function announceMissingServers() {
  const missing = missingPackages().join(' ');
  if (missing === '') return;
  const remedy = `On Debian or Ubuntu: sudo apt-get install ${missing}`;
  if (process.env.CI === 'true') throw new Error(`CI needs every test server. ${remedy}`);
  console.warn(`\nSkipping the tests of servers that are not installed. ${remedy}\n`);
}
