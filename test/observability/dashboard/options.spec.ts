import { spawnSync } from 'node:child_process';
import { expect, it } from '@jest/globals';
import { Injectable, Scope } from '@nestjs/common';
import { HoardDashboardModule, HoardModule } from '../../../lib/index.js';
import { boot } from '../../support/nest-app.js';
import { dashboardApp } from './dashboard-app.js';

it.each<[any, string]>([
  [undefined, 'needs "guards"'],
  [{}, 'needs "guards"'],
  [{ guards: [] }, 'needs "guards"'],
  [{ guards: false }, 'an array of guards, or "none"'],
  [{ guards: [undefined] }, '"guards[0]" must be a class or an object'],
  [{ guards: [() => true] }, '"guards[0]" must be a class or an object'],
  [
    {
      guards: [
        (() =>
          class {
            canActivate() {}
          })(),
      ],
    },
    '"guards[0]" is a class without a name',
  ],
  [{ guards: [{ canActivate: true }] }, '"guards[0]" must be a class or an object'],
  [{ guards: 'none', readonly: false }, 'Unknown option "readonly"'],
  [{ guards: 'none', readOnly: 'false' }, '"readOnly" must be a boolean'],
  [{ guards: 'none', hideKeys: 'users' }, '"hideKeys" must be an array'],
  [{ guards: 'none', path: 1 }, '"path" must be a string'],
  [{ guards: 'none', path: '/' }, '"path" must be a path'],
  [{ guards: 'none', path: 'a/:b' }, '"path" must be a path'],
  [{ guards: 'none', path: 'a/../b' }, '"path" must be a path'],
])('register refuses %j', (options, message) => {
  expect(() => HoardDashboardModule.register(options)).toThrow(message);
});

class Middleware {
  use() {}
}
@Injectable({ scope: Scope.REQUEST })
class PerRequest {}
function isAdmin() {}

it.each<any>([Middleware, PerRequest, isAdmin])(
  'does not start with the guard %p, which has no canActivate',
  async (guard) => {
    await expect(dashboardApp({ dashboard: { guards: [guard] } })).rejects.toThrow(
      `${guard.name} has no method "canActivate"`,
    );
  },
);

it('takes a guard whose canActivate is a property, and one for each request', async () => {
  class WithProperty {
    canActivate = () => false;
  }
  @Injectable({ scope: Scope.REQUEST })
  class Scoped {
    canActivate() {
      return false;
    }
  }
  for (const guard of [WithProperty, Scoped]) {
    const { get } = await dashboardApp({ dashboard: { guards: [guard] } });
    expect((await get('/hoard/data')).status).toBe(403);
  }
});

it('says that it needs HoardModule', async () => {
  const imports = [HoardDashboardModule.register({ guards: 'none' })];
  await expect(boot({ imports })).rejects.toThrow('HoardDashboardModule needs an app with');
});

it('starts in a context with no HTTP server, and beside a root that is not global', async () => {
  const imports = [
    HoardDashboardModule.register({ guards: 'none' }),
    HoardModule.forRoot({ isGlobal: false }),
  ];
  expect((await boot({ imports })).get(HoardDashboardModule)).toBeInstanceOf(HoardDashboardModule);
});

it('refuses a misspelt pool in hideKeys, which would leave its keys on show', async () => {
  await expect(dashboardApp({ dashboard: { hideKeys: ['user'] } })).rejects.toThrow(
    'There is no pool "user"',
  );
});

it('embeds the page as its sources are now', () => {
  const { stderr, status } = spawnSync(process.execPath, ['scripts/embed-page.js', '--check']);
  expect([String(stderr), status]).toEqual(['', 0]);
});
