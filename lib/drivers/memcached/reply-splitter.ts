const LONGEST_LINE = 4096;
const VALUE_HEAD = /^VALUE (\S+) \d+ (\d+)( \d+)?$/;
const LAST_LINE = /^(?:END|STORED|NOT_STORED|EXISTS|NOT_FOUND|DELETED)$/;
const NOT_MEMCACHED = "the answer is not in Memcached's text protocol";

/**
 * Cuts a socket's text into whole replies for the package's parser. That parser splits at every
 * line break and trusts an item's flags, so another program's item could make it throw, or hand
 * one call's answer to the next.
 */
export class ReplySplitter {
  private text = '';
  private needed = 0;
  private lines: string[] = [];

  constructor(private readonly onReply: (lines: string[]) => void) {}

  /** Takes Latin-1, in which a character is a byte. Throws if the connection is of no more use. */
  push(chunk: string): void {
    const text = (this.text += chunk);
    if (text.length < this.needed) return;
    this.needed = 0;
    let start = 0;
    for (let end; (end = text.indexOf('\r\n', start)) >= 0;) {
      const line = text.slice(start, end);
      const head = VALUE_HEAD.exec(line);
      if (head) {
        const [, name, size, cas = ''] = head;
        const valueEnd = end + 2 + Number(size);
        if (valueEnd + 2 > text.length) {
          this.needed = valueEnd + 2 - start;
          break;
        }
        this.lines.push(`VALUE ${name} 0 ${size}${cas}`, text.slice(end + 2, valueEnd));
        end = valueEnd;
      } else {
        this.takeLine(line);
      }
      start = end + 2;
    }
    this.text = text.slice(start);
    if (this.needed === 0 && this.text.length > LONGEST_LINE) throw new Error(NOT_MEMCACHED);
  }

  private takeLine(line: string): void {
    if (LAST_LINE.test(line)) {
      this.lines.push(line);
      this.onReply(this.lines.splice(0));
    } else if (line.startsWith('STAT ')) {
      this.lines.push(line);
    } else if (line.startsWith('SERVER_ERROR ')) {
      // The package turns this one into a plain `false`, but passes the other kind on as an error.
      this.lines = [];
      this.onReply([line.replace('SERVER', 'CLIENT')]);
    } else if (line.startsWith('CLIENT_ERROR unauthenticated')) {
      throw new Error('the server wants a password, which the memcached package cannot give');
    } else {
      throw new Error(/^(?:CLIENT_)?ERROR\b/.test(line) ? line.slice(0, 200) : NOT_MEMCACHED);
    }
  }
}
