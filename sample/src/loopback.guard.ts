import type { IncomingMessage } from 'node:http';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';

const LOOPBACK_ADDRESSES = ['127.0.0.1', '::1', '::ffff:127.0.0.1'];
const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/;

/**
 * Lets in a browser on this machine. The Host check keeps out a site whose name resolves to it.
 * Behind a proxy every request can look local, so a real app checks who the user is.
 */
@Injectable()
export class LoopbackGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const { socket, headers } = context.switchToHttp().getRequest<IncomingMessage>();
    return (
      LOOPBACK_ADDRESSES.includes(socket.remoteAddress ?? '') &&
      LOOPBACK_HOST.test(headers.host ?? '')
    );
  }
}
