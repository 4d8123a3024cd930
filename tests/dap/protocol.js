// What no well-behaved client sends.

const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { test } = require('node:test');
const { Editor, has, inRepository } = require('./editor');

const framed = (body) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;
const THREADS = framed('{"seq":9,"type":"request","command":"threads","arguments":[]}');

test('garbage gets an error, and the next request its answer', () => {
  for (const [garbage, why] of [
    [framed('{"seq":1,'), /not JSON/],
    [framed('['.repeat(9999)), /not JSON/],
    [framed('7'), /malformed/],
    [framed('{"seq":1}'), /missing field `command`/],
    [framed(' '.repeat(17 << 20)), /larger than/],
    ['Content-Length: many\r\n\r\n{}', /Content-Length/],
    [framed('{"seq":1,"command":"next"}'), /no program/],
    [framed('{"seq":1,"command":"initialize","arguments":{"pathFormat":"uri"}}'), /plain/],
  ]) {
    const input = garbage + THREADS + 'Content-Length: 50\r\n\r\n{';
    const { status, stdout } = spawnSync(process.env.IRON, ['dap'], { input, encoding: 'utf8' });
    const [refusal, answer] = stdout.split(/Content-Length: \d+\r\n\r\n/).slice(1).map((it) => JSON.parse(it));
    assert.match(refusal.message, why);
    has(answer, { seq: 2, request_seq: 9, success: true });
    assert.deepEqual([refusal.success, status], [false, 0]);
  }
});

test('requests with odd arguments are all answered', async (t) => {
  const editor = await Editor.open(t);
  const { source } = await editor.enter(inRepository('tests/fixtures/list.cix'));
  await assert.rejects(editor.ask('dance'), /not supported/);
  await assert.rejects(editor.ask('scopes', { frameId: 'top' }), /malformed/);
  await assert.rejects(editor.ask('variables', { variablesReference: 77 }), /no such/);

  let seed = 1;
  const pick = (choices) => choices[(seed = (seed * 48271) % 2147483647) % choices.length];
  const number = () => pick([0, 1, 1, 2, 3, 19, -1, 9999, 2 ** 53, 2 ** 63 - 1024, -(2 ** 63) + 1024, null]);
  const text = () => pick(['', 'eax', 'scores', '[0]', '0', '0x40', '0xffffffffffffffff', 'x:1', 'é=', '((', '*0', 'AA==']);
  const fields = (names, make) => Object.fromEntries(names.split(' ').map((it) => [it, make()]));
  const some = () => ({
    ...fields('line frameId variablesReference start count offset instructionOffset instructionCount', number),
    ...fields('startFrame levels bytes sourceReference targetId', number),
    ...fields('name value expression memoryReference instructionReference data dataId condition hitCondition', text),
  });
  const commands = `setBreakpoints setFunctionBreakpoints setInstructionBreakpoints setDataBreakpoints dataBreakpointInfo
    stackTrace scopes variables setVariable setExpression evaluate readMemory writeMemory disassemble source gotoTargets goto`;
  const answers = { done: 0, refused: 0 };
  for (let round = 0; round < 30; round++) {
    for (const command of commands.split(/\s+/)) {
      const args = { ...some(), source, breakpoints: [some()], context: pick(['repl', 'hover']) };
      answers[await editor.ask(command, args).then(() => 'done', () => 'refused')]++;
    }
  }
  assert.ok(answers.done > 100 && answers.refused > 100, JSON.stringify(answers));
});
