import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { ScriptError } from '../../lib/core/errors.js';
import { formatCommand } from '../../lib/script/format-command.js';
import { orderTargets } from '../../lib/script/order-targets.js';
import { parseScript } from '../../lib/script/parse-script.js';

const SEEDED = { seed: 5, numRuns: 1000 };

const parse = (source: string | Uint8Array) => parseScript(source, 'hoard.txt');
const commandOf = (line: string) => parse(`  ${line}`).targets.get('all')!.commands[0].command;
const order = (source: string, ...names: string[]) =>
  orderTargets(parse(source), names).map(({ name }) => name);

describe('a command', () => {
  const at = (pool: string, keys: string[] = [], namespaces: string[] = []) => ({
    pool,
    namespaces,
    keys,
  });

  it.each([
    ['a.b c', [at('a.b'), at('c')]],
    ['a.b/tenant-1/x', [at('a.b', [], ['tenant-1', 'x'])]],
    ['a:k1,k2 # comment', [at('a', ['k1', 'k2'])]],
    ['a:user:1, /path ,K b', [at('a', ['user:1', '/path', 'K']), at('b')]],
    [`a/"x/y: z":"k, #1",'say "hi"',it's`, [at('a', ['k, #1', 'say "hi"', "it's"], ['x/y: z'])]],
    ['a:user:"Ann Lee",“curled quotes”', [at('a', ['user:Ann Lee', 'curled quotes'])]],
    ['a:"C:\\new\u00a0folder"', [at('a', ['C:\\new\u00a0folder'])]],
    ['a:{"q":"x"},{q:"x"},f(1),smile:(', [at('a', ['{"q":"x"}', '{q:"x"}', 'f(1)', 'smile:('])]],
    [`a:'f(1,{"q":"x y"})',user:"(",b`, [at('a', ['f(1,{"q":"x y"})', 'user:(', 'b'])]],
  ])('drop %s', (args, addresses) => {
    expect(commandOf(`drop ${args}`)).toEqual({ verb: 'drop', addresses });
  });

  it('reads tags, and optional names', () => {
    expect(['invalidate a:1, b "c d"', 'prune', 'warm "top ten"'].map(commandOf)).toEqual([
      { verb: 'invalidate', tags: ['a:1', 'b', 'c d'] },
      { verb: 'prune', address: undefined },
      { verb: 'warm', name: 'top ten' },
    ]);
  });

  it('is read back from its printed form, whatever its text', () => {
    const unit = fc.constantFrom(...`ab ()[{"'“”‘’#,:/\\\u00a0\u200bé`.split(''), '😀');
    const names = fc.array(fc.string({ unit, minLength: 1 }), { maxLength: 3 });
    const property = fc.property(names, names, (namespaces, keys) => {
      const command = { verb: 'drop' as const, addresses: [at('pool', keys, namespaces), at('b')] };
      expect(commandOf(formatCommand(command))).toEqual(command);
    });
    fc.assert(property, SEEDED);
  });
});

it.each([
  ['a:\n  dorp x', 2, 'Unknown command "dorp". The nearest is "drop"'],
  ['a:\n  drop # nothing', 2, '"drop" needs a pool'],
  ['a:\n  invalidate', 2, '"invalidate" needs at least one tag'],
  ['a:\n  drop page: home', 2, 'Expected a key after the colon'],
  ['a:\n  drop page :home', 2, 'no space before the colon'],
  ['a:\n  drop page:""', 2, 'Expected a key'],
  ['a:\n  drop page:home,', 2, 'Expected a key after the comma'],
  ['a:\n  drop page/', 2, 'Expected a namespace'],
  ['a:\n  drop a,b', 2, 'separated by spaces'],
  ['a:\n  drop page:"home', 2, 'never closed'],
  ['a:\n  drop page:ho\u200bme', 2, 'U+200B'],
  ['a:\n  drop page:f(1,2)', 2, '"," ends "f(1" inside its brackets'],
  ['a:\n  drop page:f("/a#b")', 2, '"#" ends'],
  ['a:\n  invalidate [a b]', 2, 'Quote the whole name'],
  ['a:\n  prune page:home', 2, 'no keys'],
  ['a:\n  warm top ten', 2, 'Quote a name'],
  ['a:\ndrop page:home', 2, 'must be indented'],
  ['a:\n  b: a', 2, 'must not be indented'],
  ['release', 1, '"release" is not a target'],
  ['a:\n\na:', 3, '"a" is defined twice; first on line 1'],
  ['  drop x\nall:', 2, 'commands before any target belong to it'],
  [
    'safe_drop:\nrelease: save_drop',
    2,
    'Unknown dependency "save_drop". The nearest is "safe_drop"',
  ],
  ['a: b\nb: c\nc: b', 3, 'cycle: b -> c -> b'],
  ['a: a', 1, 'cycle: a -> a'],
])('refuses %j', (source, line, message) => {
  expect(() => parse(source)).toThrow(new RegExp(`^hoard.txt:${line}: `));
  expect(() => parse(source)).toThrow(message);
});

describe('a file as people save it', () => {
  const CLEAN = '# Déjà\nfirst:\n    drop page:Café, b  # note\nrelease: first\n    warm\n';
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');

  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${CLEAN}`)],
    ['UTF-16LE', utf16(`\ufeff${CLEAN}`)],
    ['UTF-16BE', utf16(`\ufeff${CLEAN}`).swap16()],
    ['UTF-16LE without a mark', utf16(CLEAN)],
    ['UTF-16BE without a mark', utf16(CLEAN).swap16()],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['tabs', CLEAN.replace(/ +/g, '\t')],
    ['non-breaking spaces', CLEAN.replaceAll(' ', '\u00a0')],
    ['no final newline', CLEAN.trimEnd()],
    ['a final Ctrl-Z', `${CLEAN}\u001a`],
    ['capitals', CLEAN.replace('drop', 'DROP')],
  ])('reads the same with %s', (_, source) => {
    expect(parse(source)).toEqual(parse(CLEAN));
  });

  it.each([
    [
      Buffer.from(`a:\n  drop page:Café`, 'latin1'),
      /hoard.txt:2: .*Windows-1252.*Save it as UTF-8/,
    ],
    [Buffer.from('fffe000061000000', 'hex'), /UTF-32/],
    [utf16('\ufeffa:').subarray(0, 5), /UTF-16LE/],
    [Buffer.concat([Buffer.from('a:\n'), utf16('  warm')]), /hoard.txt:2: .*UTF-16/],
    [Buffer.alloc(1024 * 1024 + 1, '\n'), /limit of 1 MiB/],
  ])('names the fault where it cannot be sure (%#)', (source, message) => {
    expect(() => parse(source)).toThrow(message);
  });
});

describe('dependencies', () => {
  it('run first, left to right, each once', () => {
    expect(order('a: b c\nb: d\nc: d b\nd:\ne: a', 'a', 'e', 'a').join('')).toBe('dbcae');
  });

  it('may form a chain, or a cycle, that fills the whole limit', () => {
    const chain = Array.from({ length: 70_000 }, (_, index) => `t${index}:t${index + 1}`).join(
      '\n',
    );
    expect(order(`${chain}\nt70000:`, 't0')).toHaveLength(70_001);
    expect(() => parse(`${chain}\nt70000:t0`)).toThrow(/^hoard.txt:70001: .{0,200}$/);
  });

  it('come before their targets in any graph', () => {
    const graphs = fc.array(fc.array(fc.nat(), { maxLength: 4 }), { minLength: 1, maxLength: 30 });
    const property = fc.property(graphs, (picks) => {
      const needs = picks.map((own, index) =>
        index === 0 ? [] : own.map((pick) => `t${pick % index}`),
      );
      const source = needs.map((names, index) => `t${index}: ${names.join(' ')}`).join('\n');
      const ordered = order(source, `t${needs.length - 1}`);
      ordered.forEach((name, place) => {
        expect(ordered.slice(0, place)).toEqual(
          expect.arrayContaining(needs[Number(name.slice(1))]),
        );
      });
      expect(new Set(ordered).size).toBe(ordered.length);
    });
    fc.assert(property, { ...SEEDED, numRuns: 200 });
  });
});

it('gives a script or a one-line ScriptError for any input', () => {
  const pieces = [
    'drop ',
    'invalidate ',
    'warm',
    'prune',
    'a',
    'b:',
    '\n',
    '\n ',
    ...` \r:,/#"'“\0\u001b\ud800`.split(''),
  ];
  const inputs = fc.oneof(
    fc.string({ unit: fc.constantFrom(...pieces), maxLength: 20 }),
    fc.uint8Array(),
  );
  let parsed = 0;
  const property = fc.property(inputs, (source) => {
    try {
      parsed += parse(source).targets.size;
      return true;
    } catch (error) {
      return error instanceof ScriptError && /^hoard\.txt[: ]\P{Cc}+$/u.test(error.message);
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: 5000 });
  expect(parsed).toBeGreaterThan(20);
});
