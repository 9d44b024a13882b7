import { idOf, tagsOf } from '../workload.js';

/**
 * Resolves to `open(load, changes?)`, which resolves to a cache with `get(key, id)` (get or load),
 * `close()` and, as far as they are measured, `set`, `delete`, `clear` and `invalidateTag`.
 */
export async function loadContender(settings) {
  const { open } = await import(`./${settings.library}.js`);
  // The peers' default bounds are below the workload's keys, and their tag records count too.
  const capacity = 2 * settings.keys;
  const tagsFor = settings.tags ? (key) => tagsOf(settings.sharesTags ? 0 : idOf(key)) : undefined;
  return async (load, changes) => open({ ...settings, capacity, tagsFor, load, ...changes });
}
