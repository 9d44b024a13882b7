import { connect, type Socket } from 'node:net';
import { messageOf } from '../../core/checks/describe.js';
import type { DriverContext } from '../../core/driver.js';
import type { Callback, PackageClient } from './memcached-client.js';
import { endpointOf } from './memcached-servers.js';
import { PendingCalls } from './pending-calls.js';
import { ReplySplitter } from './reply-splitter.js';

/** One item under its name, with its `cas` value if that was asked for. */
export type Found = Readonly<Record<string, string>>;

/**
 * One socket to one server, on which the package writes commands and parses replies. It stands in
 * for the package's pool, which queues and reorders calls, loses their callbacks with a socket,
 * and gives a server up for hours. After its first fault it is over, and fails every call.
 */
export class ServerConnection {
  failure: Error | undefined;
  private readonly socket: Socket & { bufferArray: string[] };
  private readonly client: PackageClient;
  private readonly pending: PendingCalls;
  /** Calls are held until the server has answered once, so that none lands on it much later. */
  private held: (() => void)[] | undefined = [];

  constructor(
    private readonly address: string,
    base: PackageClient,
    context: DriverContext,
    probeName: string,
  ) {
    const bufferArray: string[] = [];
    const parserState = { metaData: [], bufferArray, serverAddress: address, streamID: 0 };
    const socket = (this.socket = Object.assign(connect(endpointOf(address)), parserState));
    this.client = Object.assign(Object.create(base) as PackageClient, {
      servers: [address],
      namespace: '',
      maxKeySize: Infinity,
      // A batch of removals over that limit would fail again each time that it is replayed.
      maxQueueSize: -1,
      activeQueries: 0,
      connect: (_: string, use: Callback<Socket>) => use(undefined, this.corked()),
      connectionIssue: (issue: unknown) => this.end(issue),
    });
    this.pending = new PendingCalls(context, () =>
      this.end(`no answer within ${context.timeout} ms ("storeTimeout")`),
    );

    const replies = new ReplySplitter((lines) => {
      socket.bufferArray = lines;
      this.client.rawDataReceived(socket);
    });
    socket.setEncoding('latin1').setTimeout(base.timeout);
    socket.on('error', (error) => this.end(error));
    socket.on('end', () => this.end('the server closed the connection'));
    socket.on('timeout', () => setImmediate(() => this.endIfUnused(base.timeout)));
    socket.on('connect', () => {
      socket.setTimeout(base.idle);
      retrieve(this.client, 'get', [probeName], () => this.release());
    });
    socket.on('data', (chunk: string) => {
      this.pending.noteProgress();
      try {
        replies.push(chunk);
      } catch (error) {
        this.end(error);
      }
    });
  }

  /** Resolves to `false` where the package reports that an item was not stored. */
  call<Result>(send: (client: PackageClient, done: Callback<Result>) => void): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      const done: Callback<Result> = (error, result) => {
        this.pending.remove(reject);
        if (!error || (error as { notStored?: boolean }).notStored) resolve(result);
        else reject(this.errorFrom(error));
      };
      this.pending.add(reject);
      if (this.held) this.held.push(() => send(this.client, done));
      else send(this.client, done);
    });
  }

  /** The items that exist, in the order of their names. */
  retrieve(type: 'get' | 'gets', names: readonly string[]): Promise<Found[]> {
    return this.call((client, done) =>
      // The package empties its array as soon as the callback returns.
      retrieve<Found | Found[] | undefined>(client, type, names, (error, found) =>
        done(error, Array.isArray(found) ? found.slice() : found ? [found] : []),
      ),
    );
  }

  end(reason: unknown): void {
    if (this.failure) return;
    this.failure = this.errorFrom(reason);
    this.held = undefined;
    const { socket } = this;
    // After a plain close, the system would go on delivering what it has not yet sent.
    if (this.pending.size > 0 && socket.readyState === 'open' && !this.address.startsWith('/')) {
      socket.resetAndDestroy();
    } else {
      socket.destroy();
    }
    this.pending.failAll(this.failure);
  }

  private endIfUnused(connectTimeout: number): void {
    if (this.socket.connecting) this.end(`no connection within ${connectTimeout} ms ("timeout")`);
    else if (this.pending.size === 0) this.end('the connection was idle');
  }

  private release(): void {
    const held = this.held ?? [];
    this.held = undefined;
    for (const send of held) send();
  }

  /** The commands of one run of code leave in one packet. */
  private corked(): Socket {
    const { socket } = this;
    if (socket.writableCorked === 0) {
      socket.cork();
      queueMicrotask(() => socket.uncork());
    }
    return socket;
  }

  private errorFrom(reason: unknown): Error {
    return new Error(`${this.address}: ${messageOf(reason)}`);
  }
}

/** The command behind `getMulti`, which has no `gets` form and copies the line once for each key. */
function retrieve<Result>(
  client: PackageClient,
  type: string,
  names: readonly string[],
  callback: Callback<Result>,
): void {
  client.command(() => ({ type, command: `${type} ${names.join(' ')}`, multi: true, callback }));
}
