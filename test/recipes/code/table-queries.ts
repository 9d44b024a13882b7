import { Injectable } from '@nestjs/common';
import { Column, DataSource, Entity, ManyToOne, PrimaryColumn } from 'typeorm';
import { Cacheable } from '../../../lib/index.js';

@Entity('authors')
export class Author {
  @PrimaryColumn() id!: number;
  @Column() name!: string;
}

@Entity('books')
export class Book {
  @PrimaryColumn() id!: number;
  @Column() title!: string;
  @ManyToOne(() => Author) author!: Author;
}

@Injectable()
export class BookQueries {
  constructor(private readonly db: DataSource) {}

  @Cacheable({ ttl: '10m', tags: ['table:books', 'table:authors'] })
  byAuthor(id: number): Promise<Book[]> {
    return this.db.manager.find(Book, {
      where: { author: { id } },
      relations: { author: true },
      order: { id: 'ASC' },
    });
  }

  @Cacheable({ ttl: '10m', tags: ['table:books'] })
  count(): Promise<number> {
    return this.db.manager.count(Book);
  }
}
