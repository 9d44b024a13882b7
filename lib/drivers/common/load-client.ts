import { ConfigurationError } from '../../core/errors.js';

/** Loads an optional client library, and says what to install if it is missing. */
export async function loadClient<Module>(
  name: string,
  load: () => Promise<Module>,
): Promise<Module> {
  try {
    return await load();
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (!code?.endsWith('MODULE_NOT_FOUND') || !message.includes(name.replace(/@.*/, '')))
      throw cause;
    throw new ConfigurationError(
      `This store needs a package that is not installed. Run: npm install ${name}`,
      { cause },
    );
  }
}
