export const HELP = `Drops, inspects and warms the caches of an app.

Usage: hoard <command or target> [options]

Scripts
  run [target...]          Run targets of the script; "all" by default
  <target...>              The same, where the first name is no command
  targets                  List the targets
  check                    Check the configuration and the script, without connecting
  init                     Write a starter configuration and script

Changing
  drop <place...>          Clear pools or namespaces, or delete keys
  invalidate <tag,...>     Invalidate tags
  prune [place]            Free the space of dead and expired entries
  warm [name]              Run warmers
  clear                    Drop everything under the prefix; asks first

Inspecting
  pools                    Draw the tree of pools
  keys [place...]          List live keys
  get <pool:key>           Show an entry with its lifetime and tags
  stats                    Show what each store and pool holds

Backing up
  export <file> [place...] Write live entries to a file
  import <file>            Restore them, keeping entries that exist

A place is pool, pool.child or pool/namespace; keys follow it as place:key1,key2.

Options
  -f, --file <path>        The script; else hoard.txt, else install-script/hoard.txt
  -c, --config <path>      The configuration; else hoard.config.{ts,js,mjs,cjs}
  -m, --module <path>      Boot this Nest module instead, with its pools and warmers
  -n, --dry-run            Check and show, but change nothing
      --json               Print JSON
  -y, --yes                Do not ask before "clear"
      --overwrite          Let "import" replace entries that exist
  -h, --help, -v, --version

Examples
  hoard release --dry-run
  hoard drop catalog.products:42,43 pages/tenant-1
  hoard invalidate product:42
  hoard warm --module dist/app.module.js
  hoard export backup.hoard catalog

Exit codes: 0 done, 1 a store or a command failed, 2 a mistake in the call or the script.`;
