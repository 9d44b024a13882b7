import { keyOf, TTL_SECONDS } from '../workload.js';
import { importFromRoot } from './import-from-root.js';

const { Injectable, Module } = await importFromRoot('@nestjs/common');
const { NestFactory } = await importFromRoot('@nestjs/core');
const { Cacheable, HoardModule } = await importFromRoot('nestjs-hoard');

export async function open({ load, byText }) {
  class ProductsService {
    async findOne(idOrKey) {
      return load(byText ? idOrKey : keyOf(idOrKey));
    }
  }
  decorateMethod(ProductsService, 'findOne', Cacheable());
  Injectable()(ProductsService);

  class AppModule {}
  const imports = [HoardModule.forRoot({ ttl: TTL_SECONDS })];
  Module({ imports, providers: [ProductsService] })(AppModule);

  const app = await NestFactory.createApplicationContext(AppModule, { logger: ['error', 'warn'] });
  const service = app.get(ProductsService);
  return {
    get: byText ? (key) => service.findOne(key) : (_key, id) => service.findOne(id),
    close: () => app.close(),
  };
}

/** What TypeScript emits for a method decorator. */
function decorateMethod({ prototype }, name, decorator) {
  const descriptor = Object.getOwnPropertyDescriptor(prototype, name);
  Object.defineProperty(prototype, name, decorator(prototype, name, descriptor) ?? descriptor);
}
