// The package has no types of its own; memcached-client.ts says what Hoard uses of it.
declare module 'memcached' {
  const Memcached: unknown;
  export default Memcached;
}
