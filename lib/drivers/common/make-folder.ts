import { chmod, mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';

/** Creates a folder and its missing parents with exactly `mode`. Existing ones keep theirs. */
export async function makeFolder(path: string, mode: number): Promise<void> {
  const create = async (): Promise<void> => {
    try {
      await mkdir(path, mode);
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return;
      throw error;
    }
    await chmod(path, mode);
  };
  try {
    await create();
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || dirname(path) === path) throw error;
    await makeFolder(dirname(path), mode);
    await create();
  }
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}
