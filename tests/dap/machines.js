// The same story on each machine and engine.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Editor, has, inRepository } = require('./editor');

// Each counts to three in `register`. Line 4 counts, line 5 stores the count at `address`.
const COUNTERS = {
  ironarc: {
    file: 'count.iasm', register: 'eax', address: 0x8000, mnemonic: /^incl/,
    text: '# Counts.\n mov 0 eax\nagain:\n incl eax eax\n mov BYTE eax mem:0x8000\n cmpl eax 3\n jlt again\n end\n',
  },
  iridium: {
    file: 'count.iasm', register: 'r1', address: 0, mnemonic: /^inc/,
    text: '.data\n.code\n load $2 #3\nagain: inc $1\n setm $0 $1\n lt $1 $2\n jmpe @again\n hlt\n',
  },
  b32: {
    file: 'count.asm', register: 'a', address: 0x8000, mnemonic: /^INCA/i,
    text: 'Start:\n LDX #$8000\nagain:\n INCA\n STA ,X\n CMPA #3\n JLT #again\n END Start\n',
  },
  toy: {
    file: 'count.toy', register: 'x', address: 0x10, mnemonic: /^INC/i,
    text: '_START:\n LDX 0d0\nagain:\n INC X\n STX $0x10\n CMP X 0d3\n BNE again\n BRK\n',
  },
};

for (const [machine, { file, text, register, address, mnemonic }] of Object.entries(COUNTERS)) {
  for (const engine of ['interp', 'jit']) {
    const enter = async (t) => {
      const editor = await Editor.open(t);
      has(await editor.enter(editor.write(file, text), { machine, engine }), { reason: 'entry' });
      return editor;
    };

    test(`${machine} on ${engine}: stops, and steps both ways`, async (t) => {
      const editor = await enter(t);
      const [{ id }] = await editor.breakAt([{ line: 5, condition: `${register} >= 2` }]);
      const stop = await editor.go('continue');
      has(stop, { reason: 'breakpoint', hitBreakpointIds: [id], line: 5 });
      assert.match(stop.name, /again/i);
      assert.equal(stop.source.path, editor.program);
      assert.equal((await editor.values(editor.scope('Registers')))[register], '2 (0x2)');
      has(await editor.go('stepBack'), { reason: 'step', line: 4 });
      assert.equal(await editor.number(register), 1);
      has(await editor.go('stepIn', { granularity: 'instruction' }), { line: 5 });
      has(await editor.go('next'), { reason: 'step', line: 6 });
      await editor.go('continue');
      assert.equal(await editor.number(register), 3);
      has(await editor.go('reverseContinue'), { reason: 'breakpoint', line: 5 });
      assert.equal(await editor.number(register), 2);
      has(await editor.go('reverseContinue'), { reason: 'entry' });
      await editor.breakAt([]);
      assert.equal(await editor.finish('continue'), 0);
    });

    test(`${machine} on ${engine}: watches, reads and writes`, async (t) => {
      const editor = await enter(t);
      await editor.watch({ name: `${address}`, asAddress: true, bytes: 4 });
      has(await editor.go('continue'), { reason: 'data breakpoint', line: 6 });
      const read = async () => {
        const { data } = await editor.ask('readMemory', { memoryReference: `${address}`, count: 4 });
        return [...Buffer.from(data, 'base64')];
      };
      assert.deepEqual((await read()).sort(), [0, 0, 0, 1]);
      const write = { memoryReference: `${address}`, offset: 1, data: 'BwgJ' };
      has(await editor.ask('writeMemory', write), { bytesWritten: 3 });
      assert.deepEqual((await read()).slice(1), [7, 8, 9]);

      const registers = await editor.scope('Registers');
      assert.equal(await editor.set(registers, register, '1 + 1'), '2 (0x2)');
      assert.equal(await editor.set(registers, register, '0 (0x2)'), '0 (0x0)');
      await editor.watch({ variablesReference: registers.variablesReference, name: register });
      has(await editor.go('continue'), { reason: 'data breakpoint', line: 5 });
      assert.equal(await editor.number(register), 1);
    });

    test(`${machine} on ${engine}: disassembles, and stops at an instruction`, async (t) => {
      const editor = await enter(t);
      const [{ instructionReference }] = await editor.breakAt([5]);
      await editor.breakAt([]);
      const around = { memoryReference: instructionReference, instructionOffset: -1, instructionCount: 3 };
      const { instructions } = await editor.ask('disassemble', around);
      assert.deepEqual(instructions.map((it) => it.line), [4, 5, 6]);
      assert.match(instructions[0].instruction, mnemonic);
      assert.match(instructions[0].symbol, /again/i);
      const offset = instructions[2].address - instructionReference;
      assert.equal(instructions[1].instructionBytes.split(' ').length, offset);
      await editor.ask('setInstructionBreakpoints', { breakpoints: [{ instructionReference, offset }] });
      has(await editor.go('continue'), {
        reason: 'instruction breakpoint', instructionPointerReference: instructions[2].address,
      });
      const edge = { memoryReference: '0x0', instructionOffset: -2, instructionCount: 3 };
      const rows = (await editor.ask('disassemble', edge)).instructions;
      assert.deepEqual(rows.map((it) => it.address), ['-1', '-1', '0x0000']);
    });
  }
}

const CALLERS = {
  'call.iasm': 'main:\n call inner\n call inner\n end\ninner:\n push 7\n pop eax\n ret\n',
  'call.asm': '.data\n.code call @inner\n call @inner\n hlt\ninner:\n push $1\n pop $1\n ret\n',
  'call.toy': '_START:\n JSR inner\n JSR inner\n BRK\ninner:\n PUSH A\n POP A\n RET\n',
};

for (const [file, text] of Object.entries(CALLERS)) {
  test(`${file}: steps into, out of and over calls`, async (t) => {
    const editor = await Editor.open(t);
    await editor.enter(editor.write(file, text));
    has(await editor.go('stepIn'), { line: 6 });
    has(await editor.go('next'), { line: 7, name: 'inner' });
    assert.deepEqual((await editor.stack()).map((it) => it.line), [7, 2]);
    assert.notDeepEqual(await editor.values(editor.scope('Stack')), {});
    has(await editor.go('stepOut'), { line: 3 });
    has(await editor.go('next'), { line: 4 });
    assert.equal(await editor.finish('next'), 0);
  });
}

test('a text screen is a scope, and is printed at the end', async (t) => {
  const editor = await Editor.open(t);
  await editor.load(inRepository('examples/b32/hello.asm'), { stopOnExit: true });
  has(await editor.go('configurationDone'), { reason: 'halt' });
  assert.match((await editor.values(editor.scope('Screen')))['02'], /^\| Hello, B32/);
  assert.match(await editor.type('!screen'), /Hello, B32/);
  assert.equal(await editor.finish('continue'), 0);
  assert.match(editor.printed.stdout, /Hello, B32/);
});

test('each area of memory can be read, up to its edges', async (t) => {
  const editor = await Editor.open(t);
  await editor.enter(editor.write('a.toy', 'text: .db "héllo"\n_START:\n BRK\n'));
  const { memoryReference } = (await editor.unfold(editor.scope('Machine'))).rom;
  const read = (offset, count) => editor.ask('readMemory', { memoryReference, offset, count });
  assert.equal(Buffer.from((await read(await editor.number('text'), 6)).data, 'base64').toString(), 'héllo');
  has(await read(0xffff, 3), { data: 'AA==', unreadableBytes: 2 });
  has(await read(0x20000, 3), { data: '', unreadableBytes: 3 });
  has(await read(-2, 8), { unreadableBytes: 2 });
  const write = { memoryReference: '0xffff', data: 'BwgJ' };
  await assert.rejects(editor.ask('writeMemory', write), /not within wram/);
  has(await editor.ask('writeMemory', { ...write, allowPartial: true }), { bytesWritten: 1 });
});

test('a deep stack comes in pages', async (t) => {
  const editor = await Editor.open(t);
  await editor.load(editor.write('deep.iasm', 'down:\n call down\n'), { machine: 'ironarc' });
  has(await editor.go('configurationDone'), { reason: 'exception' });
  const { stackFrames, totalFrames } = await editor.ask('stackTrace', { startFrame: 200_000, levels: 3 });
  assert.deepEqual([stackFrames.map((it) => it.line), totalFrames], [[2, 2, 2], 262_145]);
});
