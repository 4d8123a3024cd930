// Input, output, and programs that do not stop by themselves.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { Editor, has, inRepository } = require('./editor');

const GREETER = 'a = input("Name? ")\nb = input()\nprint(a + "|" + b)\n';

async function running(t, name, text, options) {
  const editor = await Editor.open(t);
  await editor.load(editor.write(name, text), options);
  await editor.ask('configurationDone');
  return editor;
}

test('a program that waits can be paused, and is then given what is typed', async (t) => {
  const editor = await running(t, 'a.pd', GREETER);
  await editor.hear('console', /waiting for input/);
  assert.equal(editor.printed.stdout, 'Name? ');
  has(await editor.go('pause'), { reason: 'pause' });
  assert.ok((await editor.stack()).some((it) => it.line === 1 && it.source.path === editor.program));
  assert.equal(await editor.type('1 + 1'), '2');
  await editor.ask('continue');
  await editor.type('1 + 1 é');
  await editor.type('!input "un"');
  await editor.type('!input "ended"');
  assert.equal(await editor.finish('evaluate', { expression: '!eof', context: 'repl' }), 0);
  assert.equal(editor.printed.stdout, 'Name? 1 + 1 é|unended\n');
});

test('a step waits for input, which is not asked for again after going back', async (t) => {
  const editor = await Editor.open(t);
  await editor.enter(editor.write('a.pd', GREETER));
  await editor.ask('next');
  has(await editor.go('evaluate', { expression: 'Ada', context: 'repl' }), { reason: 'step', line: 2 });
  has(await editor.go('stepBack'), { line: 1 });
  await editor.go('next');
  assert.equal(await editor.value('a'), "'Ada'");
});

test('input can come with the launch', async (t) => {
  const editor = await Editor.open(t);
  await editor.load(editor.write('a.pd', GREETER), { input: 'one\n', inputFile: editor.write('in', 'two') });
  assert.equal(await editor.finish('configurationDone'), 0);
  assert.equal(editor.printed.all, 'Name? one|two\n');
});

test('the console travels in time', async (t) => {
  const editor = await Editor.open(t);
  await editor.load(editor.write('a.iasm', 'mov 1 eax\nmov 2 ebx\nmov 3 ecx\nend\n'), { stopOnExit: true });
  await editor.go('configurationDone');
  const travel = (expression) => editor.go('evaluate', { expression, context: 'repl' });
  has(await travel('!who ebx'), { line: 2 });
  has(await travel('!back-line'), { line: 1 });
  has(await travel('!goto 2'), { line: 3 });
  has(await travel('!goto end'), { reason: 'halt' });
});

test('an endless loop takes breakpoints and a pause, but no edit', async (t) => {
  const editor = await running(t, 'a.iasm', 'again:\n incl eax eax\n jmp again\n');
  await assert.rejects(editor.ask('next'), /running/);
  await assert.rejects(editor.ask('setExpression', { expression: 'eax', value: '1' }), /running/);
  has(await editor.go('pause'), { reason: 'pause' });
  await editor.ask('continue');
  has(await editor.go('setBreakpoints', { source: { path: editor.program }, breakpoints: [{ line: 3 }] }), { line: 3 });
});

test('a flood can be paused, and loses nothing', async (t) => {
  const editor = await running(t, 'a.pd', 'n = 0\nwhile True:\n    print(n, "é" * 500)\n    n += 1\n');
  await editor.hear('stdout', /\n1000 /);
  await editor.go('pause');
  editor.printed.stdout.split('\n').slice(0, -1).forEach((line, n) => assert.equal(line, `${n} ${'é'.repeat(500)}`));
});

test('a program can spawn processes', async (t) => {
  const editor = await Editor.open(t);
  await editor.load(inRepository('examples/cix/workers.cix'));
  assert.equal(await editor.finish('configurationDone'), 0);
  assert.equal(editor.printed.stdout, fs.readFileSync(inRepository('examples/cix/workers.out'), 'utf8'));
});

test('a wait for a message that nobody can send stops the program', async (t) => {
  const editor = await Editor.open(t);
  await editor.load(editor.write('a.pd', 'import process\nprocess.receive()\n'));
  has(await editor.go('configurationDone'), { description: 'the program is waiting for a message' });
});
