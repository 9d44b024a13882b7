/** A call goes one way: decorator, interceptor, pool, engine, driver. So do imports. */
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });
const onlyFromLib = (name, path, allowed) =>
  forbid(name, { path }, { path: '^lib/', pathNot: allowed });

const BASICS = '^lib/core/(checks/|(clock|driver|errors)\\.ts$)';

module.exports = {
  forbidden: [
    forbid('no-cycles', {}, { circular: true }),
    forbid('no-unresolved', {}, { couldNotResolve: true }),
    forbid('core-has-no-packages', { path: '^lib/core/' }, { path: 'node_modules' }),
    forbid(
      'core-entry-loads-without-nest',
      { path: '^lib/entries/core\\.ts$' },
      { path: 'node_modules/(@nestjs|rxjs)/', reachable: true },
    ),
    onlyFromLib('basics-stand-alone', BASICS, [BASICS]),
    onlyFromLib('values-know-no-engine', '^lib/core/values/', [BASICS, '^lib/core/values/']),
    forbid('engine-knows-no-pools', { path: '^lib/core/engine/' }, { path: '^lib/core/pools/' }),
    onlyFromLib('core-stands-alone', '^lib/core/', ['^lib/core/']),
    onlyFromLib('drivers-know-only-the-contract', '^lib/drivers/([^/]+)/', [
      BASICS,
      '^lib/drivers/$1/',
      '^lib/drivers/common/',
    ]),
    onlyFromLib('scripts-know-only-the-core', '^lib/script/', ['^lib/(core|script)/']),
    forbid('nothing-imports-the-command', { pathNot: '^lib/cli/' }, { path: '^lib/cli/' }),
    forbid(
      'only-module-mode-needs-nest',
      { path: '^lib/cli/', pathNot: '^lib/cli/boot-module\\.ts$' },
      { path: '^lib/(nest/|index\\.ts$)|node_modules/(@nestjs|rxjs)/' },
    ),
    forbid(
      'interceptors-know-no-decorators',
      { path: '^lib/nest/interceptors/' },
      { path: '^lib/nest/decorators/' },
    ),
    onlyFromLib('nest-knows-only-the-core', '^lib/nest/(?!providers\\.ts|startup/managers\\.ts)', [
      '^lib/(core|nest)/',
    ]),
    onlyFromLib('nest-wires-up-only-http', '^lib/nest/', [
      '^lib/(core/|nest/|http/|create-hoard\\.ts$)',
    ]),
    onlyFromLib('http-parts-stand-apart', '^lib/http/([^/]+)/', [
      '^lib/core/',
      '^lib/http/$1/',
      '^lib/drivers/memory/memory-driver\\.ts$',
      '^lib/nest/(interceptors/(check-verdict|fixed-policy)|decorators/decorator-errors)\\.ts$',
    ]),
    onlyFromLib('migration-knows-only-the-core', '^lib/migration/', ['^lib/(core|migration)/']),
    onlyFromLib('figures-know-no-dashboard', '^lib/observability/[^/]+$', [
      '^lib/core/',
      '^lib/observability/[^/]+$',
    ]),
    onlyFromLib('dashboard-knows-no-drivers', '^lib/observability/dashboard/', [
      '^lib/(core|nest|http/response|observability)/',
    ]),
    forbid(
      'only-entries-use-migration-and-observability',
      { path: '^lib/', pathNot: '^lib/(entries/|index\\.ts$|migration/|observability/)' },
      { path: '^lib/(migration|observability)/' },
    ),
    forbid(
      'main-entry-loads-without-optional-packages',
      { path: '^lib/index\\.ts$' },
      {
        path: 'node_modules/(@opentelemetry|@fastify|express|fastify|cache-manager|@nestjs/cache-manager)',
        reachable: true,
      },
    ),
    forbid(
      'only-tests-use-testing',
      { pathNot: '^lib/(testing/|entries/testing\\.ts$)' },
      { path: '^lib/testing/' },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'node', 'default', 'types'],
    },
  },
};
