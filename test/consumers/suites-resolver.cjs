// Gives the repository's tests the packages of the consumer in HOARD_CONSUMER.
const { existsSync } = require('node:fs');
const path = require('node:path');

const consumer = process.env.HOARD_CONSUMER;
const { dependencies } = require(path.join(consumer, 'package.json'));
const TESTS = path.resolve(__dirname, '..') + path.sep;
const LIB = path.resolve(__dirname, '../../lib') + path.sep;

/** Every part of Nest counts, so that a test fails rather than mix two majors. */
function belongsToConsumer(request) {
  const name = /^(@[^/]+\/)?[^/]*/.exec(request)[0];
  return name.startsWith('@nestjs/') || (name !== 'jest' && Object.hasOwn(dependencies, name));
}

module.exports = (request, options) => {
  const { basedir, defaultResolver } = options;
  if (!(basedir + path.sep).startsWith(TESTS)) return defaultResolver(request, options);
  if (belongsToConsumer(request))
    return defaultResolver(request, { ...options, basedir: consumer });
  if (!request.startsWith('.')) return defaultResolver(request, options);
  const file = path.resolve(basedir, request);
  if (file.startsWith(LIB)) {
    return path.join(consumer, 'node_modules/nestjs-hoard/dist/cjs', path.relative(LIB, file));
  }
  return defaultResolver(existsSync(file) ? file : file.replace(/\.js$/, '.ts'), options);
};
