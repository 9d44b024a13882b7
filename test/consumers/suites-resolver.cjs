// Gives the repository's tests the packages of the consumer in HOARD_CONSUMER.
const { existsSync } = require('node:fs');
const { join, relative, resolve, sep } = require('node:path');

const consumer = process.env.HOARD_CONSUMER;
const { dependencies } = require(join(consumer, 'package.json'));
const TESTS = resolve(__dirname, '..') + sep;
const LIB = resolve(__dirname, '../../lib') + sep;

/** Every part of Nest counts, so that a test fails rather than mix two majors. */
function belongsToConsumer(request) {
  const name = /^(@[^/]+\/)?[^/]*/.exec(request)[0];
  return name.startsWith('@nestjs/') || (name !== 'jest' && Object.hasOwn(dependencies, name));
}

module.exports = (request, options) => {
  const { basedir, defaultResolver } = options;
  if (!(basedir + sep).startsWith(TESTS)) return defaultResolver(request, options);
  if (belongsToConsumer(request))
    return defaultResolver(request, { ...options, basedir: consumer });
  if (!request.startsWith('.')) return defaultResolver(request, options);
  const path = resolve(basedir, request);
  if (path.startsWith(LIB)) {
    return join(consumer, 'node_modules/nestjs-hoard/dist/cjs', relative(LIB, path));
  }
  return defaultResolver(existsSync(path) ? path : path.replace(/\.js$/, '.ts'), options);
};
