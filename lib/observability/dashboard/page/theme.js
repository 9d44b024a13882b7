import { byId } from './dom.js';

/** Follows the system until the button is pressed. */
export function setUpTheme() {
  const button = byId('theme');
  const system = matchMedia('(prefers-color-scheme: dark)');
  const setDark = (isDark) => {
    document.documentElement.dataset.theme = isDark ? 'dark' : 'light';
    button.setAttribute('aria-pressed', isDark);
  };
  setDark(system.matches);
  system.addEventListener('change', () => setDark(system.matches));
  button.addEventListener('click', () => setDark(button.getAttribute('aria-pressed') !== 'true'));
}
