const LONGEST = 4096;

/** Distinct texts that some store or client would merge, cut short, or take for syntax. */
export const ODD_TEXTS: readonly string[] = [
  ['a', 'A', 'a ', ' a', ' ', 'a b', 'a  b', 'a\tb', 'a+b', 'a%20b'],
  ['/', 'a/b', 'a//b', 'a\\b', '\\', '.', '..', '../..', '../a', './a', 'a.', 'CON', 'nul', '~'],
  ['a\nb', 'a\rb', 'a\r\nb', 'a\n', '\r\nEND\r\n', '\0', 'a\0', 'a\0b', 'a\0c', '\x7f'],
  ['\u00e9', 'e\u0301', 'e', '\u00c9', 'ß', 'ss', 'ı', 'i', 'ключ', '鍵', 'مفتاح', '😀', '😁'],
  ['\ud800', '\ud801', '\udc00', '\udc00\ud800', '\ufffd', '%d800', '\ufeffa', '\u{10ffff}'],
  ['__proto__', 'constructor', 'toString', 'cas', 'undefined', 'null', '1', '01', '1.0'],
  ['$', '$$', '$&', "$'", '$1', '{a}', '{}', ':', 'a:', 'a:b', ':=', '=', '#', ':#', 'a,b'],
  ['%', '%0025', 'a%', '_', 'a_', "'", "''", '"', '`', "' OR '1'='1", 'a;--'],
  ['*', 'a*', '?', 'a?', '[a]', '[', '[^a]', '\\*'],
  [249, 250, 251, 255, 256, 1024].map((length) => 'k'.repeat(length)),
  ['я'.repeat(200), '鍵'.repeat(LONGEST / 4) + '😀'.repeat(LONGEST / 16), '%'.repeat(LONGEST)],
  ['a', 'b'].map((last) => 'k'.repeat(LONGEST - 1) + last),
].flat();
