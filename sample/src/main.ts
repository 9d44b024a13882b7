import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';

const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
app.enableShutdownHooks();
await app.listen(process.env.PORT || 3000, '127.0.0.1');

const url = await app.getUrl();
const timed = `curl -w ' %{time_total}s\\n'`;
console.log(`The shop is at ${url}, caching in ${process.env.CACHE_URL ? 'CACHE_URL' : 'memory'}. Try:

  ${timed} ${url}/products/1      # slow
  ${timed} ${url}/products/1      # fast
  curl -X PATCH -H 'content-type: application/json' -d '{"price":199}' ${url}/products/1
  ${timed} ${url}/products/1      # slow, with the new price
  ${timed} ${url}/categories/1/products

Its dashboard is at ${url}/hoard. To give it something to show, in another terminal:

  npm run traffic -- ${url}
`);
