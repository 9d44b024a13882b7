import { BadRequestException } from '@nestjs/common';

export interface Product {
  id: number;
  categoryId: number;
  name: string;
  price: number;
  updatedAt: Date;
}

export type ProductChanges = Partial<Pick<Product, 'categoryId' | 'name' | 'price'>>;

const IS_VALID = new Map<string, (value: unknown) => boolean>([
  ['categoryId', Number.isSafeInteger],
  ['name', (value) => typeof value === 'string' && value !== ''],
  ['price', (value) => typeof value === 'number' && value >= 0],
]);

export function parseChanges(body: unknown): ProductChanges {
  const fields = Object.entries(body ?? {});
  if (fields.length > 0 && fields.every(([name, value]) => IS_VALID.get(name)?.(value))) {
    return body as ProductChanges;
  }
  throw new BadRequestException(
    'Send JSON with any of "name" (text), "price" (0 or more) and "categoryId" (an integer).',
  );
}
