import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const read = (path) => readFileSync(path, 'utf8').replaceAll('\r\n', '\n');

const withoutBlocks = (text) => text.replace(/^```.*?^```$/gms, '');

/** The targets of the relative links and images. */
export function linksIn(text) {
  const prose = withoutBlocks(text).replace(/`[^`\n]*`/g, '');
  return Array.from(prose.matchAll(/\]\(([^)\s]+)\)/g), ([, target]) => target).filter(
    (target) => !/^[a-z]+:/.test(target),
  );
}

/** The anchors that GitHub gives the headings. */
export function anchorsIn(text) {
  return Array.from(withoutBlocks(text).matchAll(/^#+ (.+)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

/** The words that the text has in backticks, outside code blocks. */
export function codeWordsIn(text) {
  const spans = withoutBlocks(text).match(/`[^`]+`/g) ?? [];
  return spans.flatMap((span) => span.match(/[\w-]+/g) ?? []);
}
