import pg from 'pg';
import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { managersForEachTest } from '../open-managers.js';
import { describeTable } from './table-tests.js';
import { describePostgres } from './databases.js';
import { describeServer } from './server-tests.js';

describePostgres((db) => {
  const open = managersForEachTest();
  describeDriver('postgresDriver', () => db.driver());
  describeTable(db, open);
  describeServer(db, open, {
    pool: () => new pg.Pool({ connectionString: db.url }),
    connection: () => db.connect(),
  });
});
