import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { lmdbDriver } from '../../../lib/drivers/lmdb/lmdb-driver.js';
import { temporaryFolders } from '../file/temporary-folders.js';

const path = temporaryFolders()();

describeDriver('LMDB', () => lmdbDriver(`lmdb:${path}`));
