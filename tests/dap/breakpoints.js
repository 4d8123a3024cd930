const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Editor, has } = require('./editor');

const LOOP = `def show(n):
    print(n)

# Counts.
for i in range(6):
    show(i)
print("done")
`;

async function loop(t, options) {
  const editor = await Editor.open(t);
  await editor.load(editor.write('loop.pd', LOOP), options);
  return editor;
}

test("the client's own scenario passes", async (t) => {
  const editor = await Editor.open(t);
  const program = editor.write('loop.pd', LOOP);
  await editor.hitBreakpoint({ program }, { path: program, line: 6 });
});

test('one that cannot be placed says why, and spoils no other', async (t) => {
  const editor = await loop(t);
  const [moved, ...refused] = await editor.breakAt([
    4, 99, { line: 2, condition: 'n >' }, { line: 2, hitCondition: '% 0' },
  ]);
  has(moved, { verified: true, line: 5 });
  refused.push(...(await editor.breakAt([1], { path: editor.write('other.pd', LOOP) })));
  [/no code at or after/, /expected/, /not a hit count/, /not part of the program/].forEach((why, index) => {
    assert.equal(refused[index].verified, false);
    assert.match(refused[index].message, why);
  });
  has(await editor.ask('dataBreakpointInfo', { name: 'nothing' }), { dataId: null });
  has(await editor.go('configurationDone'), { line: 5 });
});

test('one on the very first instruction stops the run', async (t) => {
  const editor = await Editor.open(t);
  await editor.load(editor.write('a.iasm', 'mov 1 eax\nend\n'));
  await editor.breakAt([1]);
  has(await editor.go('configurationDone'), { reason: 'breakpoint', line: 1 });
  assert.equal(await editor.finish('continue'), 0);
});

test('a function is found by its name', async (t) => {
  const editor = await loop(t);
  await editor.ask('setFunctionBreakpoints', { breakpoints: [{ name: 'show', condition: 'n == 4' }] });
  has(await editor.go('configurationDone'), { reason: 'function breakpoint', name: 'show' });
  assert.equal(editor.printed.stdout, '0\n1\n2\n3\n');
});

for (const [hitCondition, stops] of [['3', [2]], ['>= 5', [4, 5]], ['%2', [1, 3, 5]]]) {
  test(`the hit count ${hitCondition} outlasts a change to its neighbours`, async (t) => {
    const editor = await loop(t);
    await editor.breakAt([{ line: 2, hitCondition }]);
    for (const n of stops) {
      await editor.go(n === stops[0] ? 'configurationDone' : 'continue');
      assert.equal(await editor.number('n'), n);
      await editor.breakAt([99, { line: 2, hitCondition }]);
    }
    assert.equal(await editor.finish('continue'), 0);
  });
}

test('a log point prints in order, and stops neither a step nor a search', async (t) => {
  const editor = await loop(t);
  await editor.breakAt([{ line: 2, logMessage: 'n={n}, {n * 2} {' }, { line: 6, condition: 'i == 1' }]);
  await editor.go('configurationDone');
  has(await editor.go('next'), { reason: 'step', line: 5 });
  has(await editor.go('reverseContinue'), { reason: 'breakpoint', line: 6 });
  assert.equal(editor.printed.all, 'n=0, 0 {\n0\nn=1, 2 {\n1\n');
});

test('goto passes over code', async (t) => {
  const editor = await Editor.open(t);
  await editor.enter(editor.write('a.iasm', 'mov 1 ecx\nmov 2 ebx\nend\n'));
  const { targets } = await editor.ask('gotoTargets', { source: { path: editor.program }, line: 2 });
  has(await editor.go('goto', { targetId: targets[0].id }), { reason: 'goto', line: 2 });
  await editor.go('next');
  assert.deepEqual([await editor.number('ecx'), await editor.number('ebx')], [0, 2]);
});

test('a restart builds again, and keeps the breakpoints', async (t) => {
  const editor = await loop(t);
  const [, late] = await editor.breakAt([{ line: 2, hitCondition: '2' }, 8]);
  await editor.go('configurationDone');
  editor.write('loop.pd', 'def (');
  await assert.rejects(editor.ask('restart'), /loop\.pd:1/);
  assert.equal(await editor.number('n'), 1);

  editor.write('loop.pd', LOOP.replace('range(6)', 'range(7, 9)') + 'print("more")\n');
  const changes = [];
  editor.on('breakpoint', ({ body }) => changes.push(body.breakpoint));
  await editor.go('restart');
  assert.equal(await editor.number('n'), 8);
  has(changes[1], { id: late.id, verified: true });
  has(await editor.go('continue'), { line: 8 });
});

test('without debugging, nothing stops', async (t) => {
  const editor = await loop(t, { noDebug: true, stopOnEntry: true, stopOnExit: true });
  await editor.breakAt([2]);
  assert.equal(await editor.finish('configurationDone'), 0);
  assert.match(editor.printed.stdout, /done/);
});

test('included files and macros take breakpoints, and show in the stack', async (t) => {
  const editor = await Editor.open(t);
  const macros = editor.write('lib/macros.iasm', '.macro bump r\n incl r r\n.endmacro\n.macro twice r\n bump r\n bump r\n.endmacro\n');
  const routines = editor.write('lib/routines.iasm', 'inner:\n twice ecx\n ret\n');
  const main = '.include "lib/macros.iasm"\nmain:\n bump ebx\n call inner\n end\n.include "lib/routines.iasm"\n';
  await editor.load(editor.write('a.iasm', main));
  await editor.breakAt([2], { path: macros });
  await editor.breakAt([3], { path: routines });
  const trace = async () => (await editor.stack()).map((it) => `${it.name} ${it.source.name}:${it.line}`);
  await editor.go('configurationDone');
  assert.deepEqual(await trace(), ['bump (macro) macros.iasm:2', 'main a.iasm:3']);
  await editor.go('continue');
  await editor.go('continue');
  assert.deepEqual(await trace(), [
    'bump (macro) macros.iasm:2',
    'twice (macro) macros.iasm:6',
    'inner routines.iasm:2',
    '(included from here) a.iasm:6',
    'main a.iasm:4',
  ]);
  assert.equal(await editor.value('ecx', { frameId: (await editor.stack())[2].id }), '1 (0x1)');
  has(await editor.go('continue'), { line: 3, source: { name: 'routines.iasm', path: routines } });
  await editor.breakAt([], { path: macros });
  has((await editor.breakAt([3]))[0], { verified: true, line: 3 });
  await editor.go('reverseContinue');
  assert.equal((await trace())[1], 'main a.iasm:3');
});

test("a macro of Toy's own shows in the stack too", async (t) => {
  const editor = await Editor.open(t);
  await editor.load(editor.write('a.toy', '.macro BUMP\n INC X\n.endmacro\n_START:\n BUMP\n BUMP\n BRK\n'));
  await editor.breakAt([{ line: 2, hitCondition: '2' }]);
  has(await editor.go('configurationDone'), { name: 'BUMP (macro)' });
  assert.deepEqual((await editor.stack()).map((it) => it.line), [2, 6]);
});
