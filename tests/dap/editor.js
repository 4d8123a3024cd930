// An editor, as far as the tests need one: the real client, a folder of files, and short cuts.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { once } = require('node:events');
const { DebugClient } = require('@vscode/debugadapter-testsupport');

/** It only keeps a broken adapter from hanging the tests. */
const PATIENCE = 120_000;

const inRepository = (name) => path.join(__dirname, '../..', name);

class Editor extends DebugClient {
  printed = { stdout: '', stderr: '', console: '', all: '' };

  static async open(test, habits = {}) {
    const editor = new Editor(process.env.IRON, 'dap', 'iron');
    editor.defaultTimeout = PATIENCE;
    editor.folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'iron dap é ')));
    editor.on('output', ({ body }) => {
      editor.printed[body.category] += body.output;
      editor.printed.all += body.output;
    });
    await editor.start();
    test.after(async () => {
      await editor.stop();
      fs.rmSync(editor.folder, { recursive: true });
    });
    editor.capabilities = await editor.ask('initialize', { adapterID: 'iron', ...habits });
    return editor;
  }

  write(name, text) {
    const file = path.join(this.folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
    return file;
  }

  async ask(command, args = {}) {
    return (await this.send(command, { threadId: 1, ...args })).body;
  }

  /** Launches a program, which then waits for `configurationDone`. */
  async load(program, options = {}) {
    this.program = program;
    await Promise.all([this.next('initialized'), this.ask('launch', { program, ...options })]);
  }

  async enter(program, options = {}) {
    await this.load(program, { stopOnEntry: true, ...options });
    return this.go('configurationDone');
  }

  async next(event) {
    return (await once(this, event, { signal: AbortSignal.timeout(PATIENCE) }))[0].body;
  }

  /** Makes a request, and gives the stop that follows together with the top frame. */
  async go(command, args) {
    const [stop] = await Promise.all([this.next('stopped'), this.ask(command, args)]);
    return { ...(await this.stack())[0], ...stop };
  }

  /** Makes a request, and gives the exit code that follows. */
  async finish(command, args) {
    const events = [this.next('exited'), this.next('terminated')];
    return (await Promise.all([...events, this.ask(command, args)]))[0].exitCode;
  }

  async hear(category, pattern) {
    while (!pattern.test(this.printed[category])) await this.next('output');
  }

  async breakAt(wishes, source = { path: this.program }) {
    const breakpoints = wishes.map((it) => (typeof it === 'number' ? { line: it } : it));
    return (await this.ask('setBreakpoints', { source, breakpoints })).breakpoints;
  }

  async stack() {
    return (await this.ask('stackTrace')).stackFrames;
  }

  async scope(name, frame = 0) {
    const { scopes } = await this.ask('scopes', { frameId: (await this.stack())[frame].id });
    const scope = scopes.find((it) => it.name === name);
    assert.ok(scope, `no scope ${name}`);
    return scope;
  }

  /** The parts of a scope or a variable, by name. */
  async unfold(whole, page = {}) {
    const { variablesReference } = await whole;
    const { variables } = await this.ask('variables', { variablesReference, ...page });
    return Object.fromEntries(variables.map((it) => [it.name, it]));
  }

  async values(whole, page) {
    const parts = Object.values(await this.unfold(whole, page));
    return Object.fromEntries(parts.map((it) => [it.name, it.value]));
  }

  async set(whole, name, value) {
    const { variablesReference } = await whole;
    return (await this.ask('setVariable', { variablesReference, name, value })).value;
  }

  async watch(args) {
    const { dataId, description } = await this.ask('dataBreakpointInfo', args);
    assert.ok(dataId, description);
    return (await this.ask('setDataBreakpoints', { breakpoints: [{ dataId }] })).breakpoints[0];
  }

  async value(expression, args = {}) {
    return (await this.ask('evaluate', { expression, context: 'watch', ...args })).result;
  }

  async number(expression) {
    return parseInt(await this.value(expression));
  }

  type(line) {
    return this.value(line, { context: 'repl' });
  }
}

/** Asserts that an object has these properties, among others. */
function has(actual, expected) {
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((it) => [it, actual[it]])), expected);
}

module.exports = { Editor, has, inRepository };
