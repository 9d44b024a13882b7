export { cacheOptions as default } from './src/cache.options.js';
