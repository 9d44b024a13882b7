import { createRequire } from 'node:module';
import { jest } from '@jest/globals';

// @fastify/middie requires an ES module, which Jest cannot do before Node.js 24. This hands it over.
const middie = createRequire(import.meta.url).resolve('@fastify/middie');
const pathToRegexp = createRequire(middie).resolve('path-to-regexp');
const imported = await import(pathToRegexp);
jest.doMock(pathToRegexp, () => imported);

export const { FastifyAdapter } = await import('@nestjs/platform-fastify');
