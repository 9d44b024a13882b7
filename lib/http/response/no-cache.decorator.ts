import { SetMetadata } from '@nestjs/common';
import { NO_CACHE } from './route-marks.js';

/** Keeps a route, or all of a controller's, out of the response cache. It needs no module. */
export function NoCache(): ClassDecorator & MethodDecorator {
  return SetMetadata(NO_CACHE, true);
}
