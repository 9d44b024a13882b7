export default {
  test: { include: ['*.vitest.js'], cache: false, server: { deps: { external: [/\/dist\//] } } },
};
