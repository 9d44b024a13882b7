import { readdirSync } from 'node:fs';
import ts from 'typescript';
import { read } from './pages.js';

/** The functions that take a list of valid option names as their second argument. */
const CHECKS = ['checkOptionNames', 'checkCommonOptions'];
/** These check the options of the memcached package, and the dashboard page's own requests. */
const NOT_OPTIONS = ['memcached-options.ts', 'run-action.ts'];

function nodesIn(node) {
  const nodes = [node];
  ts.forEachChild(node, (child) => void nodes.push(...nodesIn(child)));
  return nodes;
}

const sources = readdirSync('lib', { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.ts') && !NOT_OPTIONS.some((name) => path.endsWith(name)))
  .map((path) => ({ path, text: read(`lib/${path}`) }))
  .filter(({ text }) => /checkOptionNames|_NAMES\b/.test(text))
  .map(({ path, text }) => nodesIn(ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true)));

/** The names in a list, also through the constants that it spreads and `Object.keys`. */
function namesIn(list, nodes) {
  return nodesIn(list).flatMap((node) => {
    if (ts.isStringLiteral(node) && ts.isArrayLiteralExpression(node.parent)) return [node.text];
    if (!ts.isIdentifier(node)) return [];
    const inScope = /^[A-Z_]+$/.test(node.text) ? [...nodes, ...sources.flat()] : nodes;
    const value = inScope.find(
      (each) => ts.isVariableDeclaration(each) && each.name.getText() === node.text,
    )?.initializer;
    if (!value) return [];
    if (ts.isObjectLiteralExpression(value))
      return value.properties.map(({ name }) => name?.getText());
    return /^\[|_NAMES/.test(value.getText()) ? namesIn(value, nodes) : [];
  });
}

/** Every name that lib/ accepts as an option. Most of the lists are private, so this reads the source. */
export function optionNames() {
  const names = sources.flatMap((nodes) =>
    nodes
      .filter((node) => ts.isCallExpression(node) && CHECKS.includes(node.expression.getText()))
      .flatMap((call) => namesIn(call.arguments[1], nodes)),
  );
  return [...new Set(names)];
}
