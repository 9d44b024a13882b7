import { Injectable } from '@nestjs/common';
import { AbstractPool, Cacheable, CachePut, Pool } from '../../../lib/index.js';

export interface Profile {
  id: number;
  name: string;
}

export abstract class ProfileTable {
  abstract read(id: number): Promise<Profile>;
  abstract write(profile: Profile): Promise<Profile>;
}

@Pool({ ttl: '1h' })
export class Profiles extends AbstractPool<Profile> {}

@Injectable()
export class ProfilesService {
  constructor(private readonly table: ProfileTable) {}

  @Cacheable({ pool: Profiles, key: (id) => id })
  find(id: number): Promise<Profile> {
    return this.table.read(id);
  }

  @CachePut({ pool: Profiles, key: (profile) => profile.id })
  save(profile: Profile): Promise<Profile> {
    return this.table.write(profile);
  }
}
