const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { execFileSync } = require('node:child_process');
const { test } = require('node:test');
const { Editor, has, inRepository } = require('./editor');

const iron = (args, input) => execFileSync(process.env.IRON, args, { input });

test('a mistake is reported with its place, and another launch may follow', async (t) => {
  const editor = await Editor.open(t);
  const program = editor.write('a.iasm', 'mov 1 eax\n  jmp nowhere\n');
  const output = editor.next('output');
  await assert.rejects(editor.ask('launch', { program }), /a\.iasm:2:7: .*nowhere/);
  has(await output, { category: 'stderr', line: 2, column: 7, source: { name: 'a.iasm', path: program } });
  assert.match(editor.printed.stderr, /jmp nowhere/);

  editor.write('a.iasm', 'mov 1 eax\nend\n');
  for (const [args, why] of [
    [{ program: 'absent.iasm' }, /cannot read .*absent\.iasm/],
    [{ program: editor.folder }, /not a regular file/],
    [{ program, machine: 'z80' }, /z80/],
    [{ program, engine: 'steam' }, /`engine` is/],
    [{ program, options: { colour: 1 } }, /--colour does not apply/],
    [{}, /missing field `program`/],
  ]) {
    await assert.rejects(editor.ask('launch', args), why);
  }
  await editor.enter('a.iasm', { cwd: editor.folder, options: { memory: '64K', device: ['timer'] } });
  const machine = await editor.values(editor.scope('Machine'));
  assert.equal(machine.memory, '65536 bytes');
  assert.match(machine.devices, /Timer/);
  await assert.rejects(editor.ask('launch', { program }), /already/);
});

test('a restart finds a relative folder again', async (t) => {
  const editor = await Editor.open(t);
  editor.write('a.iasm', 'mov 1 eax\nend\n');
  await editor.enter('a.iasm', { cwd: path.relative(process.cwd(), editor.folder) });
  await editor.go('restart');
  assert.equal(editor.printed.stderr ?? '', '');
});

test('lines and columns count as the client does, in UTF-16', async (t) => {
  const line = '    byte* s = "é😀"; int n = 1;';
  for (const base of [0, 1]) {
    const editor = await Editor.open(t, { linesStartAt1: base === 1, columnsStartAt1: base === 1 });
    await editor.load(editor.write('naïve one.cix', `\ufeffvoid main() {\r\n${line}\r\n}\r\n`));
    has((await editor.breakAt([1 + base]))[0], { verified: true, line: 1 + base });
    has(await editor.go('configurationDone'), { line: 1 + base, column: 4 + base });
    has(await editor.go('next'), { line: 1 + base, column: line.indexOf('int') + base });
  }
});

test('a file is known by any path that leads to it', async (t) => {
  const editor = await Editor.open(t);
  const library = editor.write('lib/twice.cix', 'int twice(int n) {\n    return 2 * n;\n}\n');
  editor.write('src/twice.cix', '#include "../lib/twice.cix"\nvoid main() {\n    twice(4);\n}\n');
  const link = path.join(editor.folder, 'link');
  fs.symlinkSync(path.dirname(library), link, 'junction');
  await editor.load(path.join(editor.folder, 'src/twice.cix'));
  await editor.breakAt([2], { path: path.join(link, 'twice.cix') });
  has(await editor.go('configurationDone'), { name: 'twice', source: { name: 'twice.cix', path: library } });
});

test('the built-in library is served as its instructions', async (t) => {
  const editor = await Editor.open(t);
  await editor.load(editor.write('a.cix', '#include <std.cix>\nvoid main() {\n    print_int(4);\n}\n'));
  await editor.ask('setFunctionBreakpoints', { breakpoints: [{ name: 'print_int' }] });
  const { source, line } = await editor.go('configurationDone');
  has(source, { name: 'print_int', path: undefined, presentationHint: 'deemphasize' });
  const { content } = await editor.ask('source', { source, sourceReference: source.sourceReference });
  assert.match(content.split('\n')[line - 1], /print_int: +mov/);
  const [{ instructionReference }] = await editor.breakAt([line + 2], source);
  has(await editor.go('continue'), { line: line + 2, source, instructionPointerReference: instructionReference });
  has(await editor.go('stepOut'), { name: 'main' });
  assert.deepEqual((await editor.ask('loadedSources')).sources.map((it) => it.name), ['a.cix']);
});

test('a recording brings its input and its source', async (t) => {
  const editor = await Editor.open(t);
  const text = 'name = input()\nprint("Hi", name)\n';
  const [program, recording] = [editor.write('a.pd', text), path.join(editor.folder, 'a.ironrec')];
  iron(['run', program, '--record', recording], 'Zoë\n');
  editor.write('a.pd', 'print("changed since")\n');
  const { source } = await editor.enter(recording);
  has(source, { name: 'a.pd', path: undefined });
  has(await editor.ask('source', { sourceReference: source.sourceReference }), { content: text });
  has((await editor.breakAt([1], { path: program }))[0], { verified: false });
  await editor.breakAt([2], source);
  has(await editor.go('continue'), { line: 2 });
  assert.equal(await editor.value('name'), "'Zoë'");
  assert.equal(await editor.finish('continue'), 0);
  assert.equal(editor.printed.stdout, 'Hi Zoë\n');
});

test('a binary is stepped by instruction', async (t) => {
  const editor = await Editor.open(t);
  const binary = path.join(editor.folder, 'hello.iexe');
  iron(['build', inRepository('examples/ironarc/hello.iasm'), '-o', binary]);
  await editor.enter(binary);
  const { instructionPointerReference: memoryReference, source, line } = await editor.go('next');
  const { content } = await editor.ask('source', { sourceReference: source.sourceReference });
  assert.match(content.split('\n')[line - 1], /hwcall/);
  const { instructions } = await editor.ask('disassemble', { memoryReference, instructionCount: 1 });
  assert.match(instructions[0].instruction, /^hwcall/);
  assert.equal(await editor.finish('continue'), 0);
  assert.match(editor.printed.stdout, /^Hello, world!\n/);
});
