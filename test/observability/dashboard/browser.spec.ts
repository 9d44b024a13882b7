import { afterAll, afterEach, beforeAll, expect, it } from '@jest/globals';
import { type Browser, chromium, type Locator, type Page } from 'playwright-core';
import { createRig } from '../../core/engine/rig.js';
import { describeWith } from '../../support/describe-with.js';
import { findProgram } from '../../support/servers/programs.js';
import { dashboardApp, pools, type Setup } from './dashboard-app.js';

const HTML_KEY = `</script><img src=x onerror="document.title='run'"><b>&amp;`;
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

describeWith('chromium', 'the dashboard in Chromium', () => {
  let browser: Browser;
  let page: Page;

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findProgram('chromium'), args: FLAGS });
  }, 60_000);
  afterEach(() => page.close());
  afterAll(() => browser.close());

  /** Three hits and one miss of `HTML_KEY`, in the first of two plotted intervals. */
  async function visit(path: string, setup: Setup = {}) {
    const { clock, start } = createRig();
    const { manager, link } = start({ pools });
    const rig = await dashboardApp({ manager, ...setup });
    for (const _ of [1, 2, 3, 4])
      await rig.products.remember(HTML_KEY, () => 'secret', { tags: 'sale' });
    await clock.advance(4000);
    page = await browser.newPage();
    page.setDefaultTimeout(15_000);
    const requests: string[] = [];
    const problems: string[] = [];
    page.on('request', (request) => requests.push(request.url()));
    page.on('console', (message) => problems.push(message.text()));
    page.on('pageerror', (error) => problems.push(error.message));
    await page.goto(rig.url + path);
    await page.getByRole('heading', { name: 'Pools', exact: true }).waitFor();
    return { ...rig, link, requests, problems };
  }

  const button = (name: string) => page.getByRole('button', { name, exact: true });
  const isFocused = (target: Locator) => target.evaluate((each) => each.matches(':focus'));
  const seen = (text: string | RegExp) => page.getByText(text).first().waitFor();
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };

  async function tabTo(target: Locator) {
    for (let presses = 0; presses < 40; presses++) {
      await press('Tab');
      if (await isFocused(target)) return;
    }
    throw new Error('The Tab key never gets there.');
  }

  it('shows live figures and a key as text, asks only its own app, and is read-only', async () => {
    const { manager, problems, requests, url } = await visit('/api/hoard/?token=t', {
      platform: 'fastify',
      prepare: (app) => app.setGlobalPrefix('api'),
    });
    expect(await page.locator('#instance').innerText()).toMatch(/This instance only.*read-only/);
    expect(await page.locator('.tile').first().innerText()).toMatch(/^Hit rate\s+75%/);
    expect(await page.getByRole('row', { name: 'products' }).innerText()).toMatch(
      /75%\s+3\s+1\s+1/,
    );
    expect(await page.getByRole('region', { name: 'Hottest' }).locator('code').textContent()).toBe(
      HTML_KEY,
    );
    expect(await page.locator('img, .action').count()).toBe(0);
    expect(await page.locator('main').innerText()).not.toContain('secret');

    for (let id = 0; id < 100; id++) await manager.getPool('users').set(`\u202e${id}`, id);
    await seen('"users" is written but rarely read');
    await page.getByLabel('Pool of the top keys').selectOption('users');
    expect(await page.locator('#keys code').first().textContent()).toMatch(/^\\u202e\d+$/);

    expect(await page.title()).toBe('Hoard');
    expect(problems).toEqual([]);
    expect(new Set(requests)).toEqual(
      new Set([`${url}/api/hoard/?token=t`, `${url}/api/hoard/data?token=t`]),
    );
  });

  it('is driven by keyboard, and changes nothing without a confirmation', async () => {
    const { products, problems } = await visit('/hoard', { dashboard: { readOnly: false } });
    const plot = page.getByRole('figure', { name: 'Reads per second' });
    await tabTo(plot);
    expect(await plot.locator('li').allInnerTexts()).toEqual(['hits 0', 'misses 0']);
    await press('ArrowLeft');
    expect(await plot.locator('li').allInnerTexts()).toEqual(['hits 1.5', 'misses 0.5']);

    await tabTo(button('shop'));
    await press('Enter');
    expect(await button('Clear shop.products').count()).toBe(0);
    await press('Space');
    expect(await button('Clear shop.products').count()).toBe(1);

    const remove = button(`Delete ${HTML_KEY}`).first();
    await tabTo(remove);
    await press('Enter');
    expect(await page.getByRole('dialog').locator('code').textContent()).toBe(HTML_KEY);
    await press('Enter', 'Enter', 'Escape');
    expect(await products.has(HTML_KEY)).toBe(true);

    // A hotter key takes its row, and the focus stays with the key.
    await products.set('hotter', 1);
    for (let read = 0; read < 20; read++) await products.get('hotter');
    await seen('hotter');
    expect(await isFocused(remove)).toBe(true);
    await press('Enter', 'Tab', 'Enter');
    await seen(`Deleted ${HTML_KEY}.`);
    expect([await products.has(HTML_KEY), await products.has('hotter')]).toEqual([false, true]);

    await button('Clear shop').press('Enter');
    await press('Tab', 'Enter');
    await seen('Cleared shop.');
    expect(await products.has('hotter')).toBe(false);
    expect(problems).toEqual([]);
  });

  it('invalidates a tag and deletes a key that are typed in', async () => {
    const { manager, products } = await visit('/hoard/', { dashboard: { readOnly: false } });
    await button('Invalidate a tag').press('Enter');
    await page.keyboard.insertText('x'.repeat(5000));
    await press('Enter');
    await seen('over the limit of 4,096 bytes');
    await page.getByLabel('Tag', { exact: true }).fill('sale');
    await press('Enter');
    await seen('Invalidated sale.');
    expect(await products.has(HTML_KEY)).toBe(false);

    const team = manager.getPool('users').namespace('acme').namespace('sales');
    await team.set('ann', 1);
    await button('Delete a key').press('Enter');
    for (const text of ['users', 'acme\nsales', 'ann']) {
      await page.keyboard.type(text);
      await press('Tab');
    }
    await press('Tab', 'Enter');
    await seen('Deleted ann.');
    expect(await team.has('ann')).toBe(false);
  });

  it('follows the theme, fits a phone, and says when the store or the app is down', async () => {
    const { app, link } = await visit('/hoard');
    const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
    const light = await background();
    await page.emulateMedia({ colorScheme: 'dark' });
    await page.getByRole('button', { name: 'Dark', pressed: true }).waitFor();
    expect(await background()).not.toBe(light);
    await button('Dark').press('Space');
    expect(await background()).toBe(light);
    await page.setViewportSize({ width: 360, height: 700 });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);

    const refresh = () =>
      button('Pause')
        .press('Enter')
        .then(() => press('Enter'));
    link.onRequest = () => Promise.reject(new Error('No <route>'));
    await refresh();
    await seen('Store "default" is down');
    expect(await page.locator('#stores').innerText()).toContain('No <route>');
    await app.close();
    await refresh();
    await seen(/The app does not answer\. The figures are from/);
  });
});
