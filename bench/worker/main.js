const tasks = import(`./${process.argv[2]}.js`);

process.on('disconnect', () => process.exit());
process.on('message', (request) => void answer(request));

async function answer({ name, args }) {
  try {
    process.send({ result: await (await tasks)[name](...args) });
  } catch (error) {
    process.send({ error: error.stack ?? String(error) });
  }
}
