// A table is `{ head, rows, figures }`, where `figures` lists the columns to align right.

export function asMarkdown({ head, rows, figures = [] }) {
  const rule = head.map((_, column) => (figures.includes(column) ? '--:' : '---'));
  return [head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function asText({ head, rows, figures = [] }) {
  const lines = [head, ...rows].map((cells) => cells.map(withoutMarkup));
  const pad = (cell, column) => {
    const width = Math.max(...lines.map((cells) => cells[column].length));
    return figures.includes(column) ? cell.padStart(width) : cell.padEnd(width);
  };
  return lines.map((cells) => `  ${cells.map(pad).join('  ')}`.trimEnd()).join('\n');
}

export function withoutMarkup(text) {
  return text.replaceAll(/\*\*|`/g, '');
}
