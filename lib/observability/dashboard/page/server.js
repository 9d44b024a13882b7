const PATIENCE = 15_000;

/** Asks for a route below the page's own address. The query goes along, for guards that read it. */
export async function ask(route, body) {
  const { origin, pathname, search } = location;
  const response = await fetch(`${origin}${pathname.replace(/\/$/, '')}/${route}${search}`, {
    redirect: 'manual',
    signal: AbortSignal.timeout(PATIENCE),
    ...(body && {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    }),
  }).catch(() => {
    throw new Error('The app does not answer.');
  });
  if (response.type === 'opaqueredirect') {
    throw new Error('The app redirects, perhaps to sign you in. Reload the page.');
  }
  const answer = await response.json().catch(() => undefined);
  if (response.ok && answer) return answer;
  const reason = typeof answer?.message === 'string' ? `: ${answer.message}` : '.';
  throw new Error(`The app answered ${response.status}${reason}`);
}
