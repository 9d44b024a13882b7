import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { fileDriver } from '../../../lib/drivers/file/file-driver.js';
import { temporaryFolders } from './temporary-folders.js';

const path = temporaryFolders()();

describeDriver('Files', () => fileDriver(`file:${path}`));
