import { missingPackages } from './servers/programs.js';

console.log(missingPackages().join(' '));
