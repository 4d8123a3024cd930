// Statements and variables of Cix and Palladium.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Editor, has, inRepository } = require('./editor');

const LIST = inRepository('tests/fixtures/list.cix');
const SHOP = inRepository('tests/fixtures/shop.pd');

async function stoppedAt(t, program, line, options) {
  const editor = await Editor.open(t);
  await editor.load(program, options);
  await editor.breakAt([line]);
  has(await editor.go('configurationDone'), { reason: 'breakpoint', line });
  await editor.breakAt([]);
  return editor;
}

const trace = async (editor) =>
  (await editor.stack()).filter((it) => it.source?.path).map((it) => `${it.name}:${it.line}`);

for (const engine of ['interp', 'jit']) {
  test(`Cix on ${engine}: steps by statement, both ways`, async (t) => {
    const editor = await stoppedAt(t, LIST, 19, { engine });
    const inside = await editor.go('stepIn');
    has(inside, { name: 'length', line: 4 });
    assert.equal(inside.source.path, inRepository('tests/fixtures/nodes.cix'));
    assert.deepEqual(await trace(editor), ['length:4', 'main:19']);
    has(await editor.go('stepOut'), { name: 'main', line: 19 });
    has(await editor.go('next'), { line: 19, column: 31 });
    has(await editor.go('next'), { line: 20 });
    has(await editor.go('stepBack'), { line: 19, column: 31 });
    has(await editor.go('stepBack', { granularity: 'line' }), { line: 18 });
    has(await editor.go('next'), { line: 19, column: 5 });
    has(await editor.go('next', { granularity: 'line' }), { line: 20 });
    const step = await editor.number('steps');
    await editor.go('stepIn', { granularity: 'instruction' });
    assert.equal(await editor.number('steps'), step + 1);
    await editor.go('stepBack', { granularity: 'instruction' });
    assert.equal(await editor.number('steps'), step);
  });

  test(`Palladium on ${engine}: steps by statement, both ways`, async (t) => {
    const editor = await stoppedAt(t, SHOP, 16, { engine });
    has(await editor.go('stepIn'), { line: 8 });
    assert.deepEqual(await trace(editor), ['add:8', 'total:16', 'main:27']);
    has(await editor.go('stepOut'), { name: 'total', line: 16 });
    has(await editor.go('next'), { line: 15 });
    assert.equal(await editor.value('result'), '3.0');
    has(await editor.go('stepBack'), { line: 16 });
    assert.equal(await editor.value('result'), '0');
    assert.equal(await editor.finish('continue'), 0);
    assert.equal(editor.printed.stdout, '9.0\n');
  });
}

test('a compiled program is entered at its first statement', async (t) => {
  const editor = await Editor.open(t);
  const program = editor.write('a.cix', '\nvoid main() {\n    int a = 1;\n}\n');
  has(await editor.enter(program), { reason: 'entry', name: 'main' });
  const start = await editor.go('reverseContinue');
  assert.equal(start.source.path, program);
});

test('Cix: variables unfold, and can be set and watched', async (t) => {
  const editor = await stoppedAt(t, LIST, 19);
  const locals = await editor.unfold(editor.scope('Locals'));
  assert.deepEqual(Object.keys(locals), ['title', 'first', 'last']);
  assert.match(locals.title.value, /"nodes: "/);
  const { next } = await editor.unfold(locals.first);
  has(next, { type: 'Node*', evaluateName: 'first.next', memoryReference: locals.last.memoryReference });
  const last = await editor.unfold(next);
  has(last.next, { value: '0x0', variablesReference: 0 });
  assert.deepEqual(await editor.values(last.at), { x: '7', y: '-8' });
  assert.equal(await editor.set(last.at, 'y', 'last.at.x * 2'), '14');
  assert.equal(await editor.type('last.weight = 0.25'), '0.25');
  assert.equal(await editor.value('last'), '{at = {x = 7, y = 14}, weight = 0.25, next = 0x0}');
  assert.equal(await editor.type('last.at.y >= 14'), '1');
  const pointee = await editor.unfold(editor.ask('evaluate', { expression: '*first' }));
  assert.equal(await editor.value(pointee.next.evaluateName), next.value);

  const { scores } = await editor.unfold(editor.scope('Globals'));
  has(scores, { indexedVariables: 4 });
  assert.deepEqual(await editor.values(scores, { filter: 'indexed', start: 2, count: 9 }), { '[2]': '4', '[3]': '1' });
  assert.deepEqual(await editor.values(scores, { filter: 'named' }), {});
  assert.equal(await editor.set(scores, '[3]', '32'), '32');
  await assert.rejects(editor.set(scores, '[3]', '1 << 40'), /does not fit/);

  await editor.breakAt([9]);
  await editor.go('continue');
  await editor.breakAt([]);
  await editor.watch({ ...(await editor.scope('Locals')), name: 'total' });
  for (const total of [3, 4, 8, 40]) {
    has(await editor.go('continue'), { reason: 'data breakpoint' });
    assert.equal(await editor.number('total'), total);
  }
});

test('Palladium: variables unfold, and can be set and watched', async (t) => {
  const editor = await stoppedAt(t, SHOP, 26);
  const { items } = await editor.unfold(editor.scope('Locals'));
  has(items, { type: 'list', indexedVariables: 2 });
  const jam = (await editor.unfold(items))['[0]'];
  assert.deepEqual(await editor.values(jam), { name: "'jam'", price: '2' });
  assert.equal(await editor.set(jam, 'price', '10'), '10');
  const { stock } = await editor.unfold(editor.scope('Globals'));
  assert.deepEqual(await editor.values(stock), { "['tea']": '2', "['jam']": '0' });
  has(await editor.ask('setExpression', { expression: 'stock["tea"]', value: 'None' }), { value: 'None' });
  await editor.watch({ variablesReference: stock.variablesReference, name: "['jam']" });
  has(await editor.go('continue'), { reason: 'data breakpoint', line: 27 });
  assert.equal(await editor.value('stock'), "{'tea': None, 'jam': 5}");
  assert.equal(await editor.finish('continue'), 0);
  assert.equal(editor.printed.stdout, '21.0\n');
});

test('Palladium: a long list comes in pages', async (t) => {
  const editor = await Editor.open(t);
  await editor.enter(editor.write('a.pd', 'big = list(range(50000))\npass\nprint(1)\n'));
  await editor.go('next');
  const { big } = await editor.unfold(editor.scope('Globals'));
  has(big, { indexedVariables: 50_000 });
  assert.deepEqual(await editor.values(big, { start: 49_999, count: 5 }), { '[49999]': '49999' });
  assert.equal(await editor.set(big, '[40000]', '-1'), '-1');
});

test('Palladium: each call has its own variables', async (t) => {
  const editor = await Editor.open(t);
  const text = 'def down(n):\n    try:\n        return down(n - 1) if n else 1 // n\n    finally:\n        pass\ndown(2)\n';
  await editor.load(editor.write('a.pd', text));
  await editor.breakAt([{ line: 3, condition: 'n == 0' }]);
  await editor.go('configurationDone');
  for (const n of [0, 1, 2]) {
    assert.deepEqual(await editor.values(editor.scope('Locals', n)), { n: `${n}` });
    assert.equal(await editor.value('n * 2', { frameId: (await editor.stack())[n].id }), `${n * 2}`);
  }
  await assert.rejects(editor.set(editor.scope('Locals', 1), 'n', '9'), /innermost/);
});

test('Cix: each call has its own variables', async (t) => {
  const editor = await stoppedAt(t, LIST, 19);
  const inMain = await editor.values(editor.scope('Locals'));
  await editor.breakAt([{ line: 5, condition: 'n == 0' }], { path: inRepository('tests/fixtures/nodes.cix') });
  await editor.go('continue');
  const { n } = await editor.unfold(editor.scope('Locals', 1));
  assert.equal((await editor.values(n)).weight, '2.5');
  assert.equal((await editor.values(editor.scope('Locals', 2))).n, inMain.first);
  assert.deepEqual(await editor.values(editor.scope('Locals', 3)), inMain);
  assert.equal(await editor.value('first->next->at.y', { frameId: (await editor.stack())[3].id }), '-8');
});

test('Palladium: a dict unfolds whole, whatever its keys', async (t) => {
  const editor = await Editor.open(t);
  const text = `d = {(1, 2): [3], "it's": 4}\nfor n in range(500):\n    d[n] = n\nprint(d[499])\n`;
  await editor.load(editor.write('a.pd', text));
  await editor.breakAt([4]);
  await editor.go('configurationDone');
  const { d } = await editor.unfold(editor.scope('Globals'));
  const entries = await editor.unfold(d);
  assert.equal(Object.keys(entries).length, 502);
  assert.deepEqual(await editor.values(entries['[(1, 2)]']), { '[0]': '3' });
  assert.equal(await editor.set(d, `["it's"]`, '5'), '5');
  assert.equal(await editor.set(d, '[499]', '0'), '0');
});

test('Cix: a fault can be looked into, and left backwards', async (t) => {
  const editor = await Editor.open(t);
  await editor.load(LIST);
  has(await editor.go('configurationDone'), { reason: 'exception', line: 10 });
  has(await editor.ask('exceptionInfo'), { exceptionId: 'DivideByZero', breakMode: 'unhandled' });
  assert.equal(await editor.value('count'), '0');
  assert.match(editor.printed.stderr, /DivideByZero[^]*list\.cix:10/);
  await editor.go('stepBack');
  await assert.rejects(editor.ask('exceptionInfo'), /not stopped at an error/);
  has(await editor.go('continue'), { reason: 'exception' });
  assert.equal(await editor.finish('continue'), 1);
});

test('Palladium: an exception stops where it was raised', async (t) => {
  const editor = await Editor.open(t);
  await editor.load(editor.write('a.pd', 'def f(n):\n    raise ValueError("née")\n\nf(4)\n'));
  has(await editor.go('configurationDone'), { reason: 'exception', name: 'f', line: 2 });
  has(await editor.ask('exceptionInfo'), { exceptionId: 'ValueError', description: 'née' });
  assert.deepEqual(await editor.values(editor.scope('Locals')), { n: '4' });
});
