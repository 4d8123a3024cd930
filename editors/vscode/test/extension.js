// The bundle, against a mock of VS Code and the real `iron`: the one that `IRON` names, or a debug build.

const assert = require('node:assert/strict');
const Module = require('node:module');
const path = require('node:path');
const process = require('node:process');
const { after, before, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { DebugClient } = require('@vscode/debugadapter-testsupport');

const root = path.resolve(module.path, '../../..');
const settings = { path: process.env.IRON ?? './target/debug/iron', machine: 'iridium' };
const seen = { errors: [], log: [], providers: [], commands: {} };
const uriOf = (fsPath) => ({ fsPath, scheme: 'file', toString: () => pathToFileURL(fsPath).href });
const folder = { name: 'root', uri: uriOf(root) };
const disposable = { dispose() {} };

/** Whatever a part of the mock lacks is a function or a class that does nothing. */
const lenient = (known) => new Proxy(known, {
  get: (_, name) => (name in known || name === 'then' ? known[name] : (known[name] = function () {
    return new.target ? Object.assign(this, disposable) : disposable;
  })),
});

const keep = (name) => (...args) => ((seen[name] = args.at(-1)), disposable);
const vscode = lenient({
  version: '1.91.0',
  env: { appName: 'mock', language: 'en' },
  DebugAdapterExecutable: class { constructor(command, args) { Object.assign(this, { command, args }); } },
  Uri: { file: uriOf },
  EventEmitter: class {
    event = () => disposable;
    fire() {}
    dispose() {}
  },
  commands: lenient({ registerCommand: (name, run) => ((seen.commands[name] = run), disposable) }),
  debug: { registerDebugAdapterDescriptorFactory: keep('factory'), registerDebugConfigurationProvider: keep('provider') },
  languages: lenient({
    setLanguageConfiguration: keep('language'),
    registerHoverProvider: (selector) => (seen.providers.push(selector), disposable),
  }),
  window: lenient({
    activeTextEditor: undefined,
    visibleTextEditors: [],
    tabGroups: lenient({ all: [] }),
    createOutputChannel: () => lenient({ appendLine: (line) => seen.log.push(line) }),
    showErrorMessage: async (text) => void seen.errors.push(text),
    onDidChangeActiveTextEditor: keep('onEditor'),
  }),
  workspace: lenient({
    workspaceFolders: [folder],
    textDocuments: [],
    notebookDocuments: [],
    getConfiguration: () => ({ get: (name, otherwise) => settings[name] ?? otherwise }),
  }),
});

const load = Module._load;
Module._load = (name, ...rest) => (name === 'vscode' ? vscode : load(name, ...rest));
const extension = require('../dist/extension.js');

function open(name, languageId, text = '') {
  const document = { languageId, uri: { fsPath: path.join(root, name) }, getText: () => text };
  vscode.window.activeTextEditor = { document };
  seen.onEditor();
}

function pressF5() {
  const first = seen.provider.resolveDebugConfiguration(folder, {});
  return first && seen.provider.resolveDebugConfigurationWithSubstitutedVariables(folder, first);
}

before(() => extension.activate({ subscriptions: [] }));
after(() => extension.deactivate());

test('the language server starts, for every language of the manifest', () => {
  assert.deepEqual(seen.errors, [], seen.log.join('\n'));
  const served = new Set(seen.providers.flat().map((it) => it.language));
  assert.deepEqual([...served], require('../package.json').contributes.languages.map((it) => it.id));
});

test('F5 runs the open file', async (t) => {
  open('examples/palladium/hello.pd', 'palladium');
  const { command, args } = seen.factory.createDebugAdapterDescriptor();
  const client = new DebugClient(command, ...args, 'iron');
  await client.start();
  t.after(() => client.stop());
  const output = client.assertOutput('stdout', 'Hello, world!', 60_000);
  await client.launch(pressF5());
  await Promise.all([client.configurationDoneRequest(), output]);
});

test('the chosen machine goes only to sources that may need it', () => {
  open('a.iasm', 'iasm');
  assert.equal(pressF5().machine, 'iridium');
  open('a.toy', 'toy');
  assert.equal(pressF5().machine, undefined);
  open('README.md', 'markdown');
  assert.equal(pressF5(), undefined);
  assert.match(seen.errors.pop(), /Open a program/);
});

test('the sign for a comment follows the machine', () => {
  settings.machine = '';
  open('a.iasm', 'iasm', 'mov 1 eax\n');
  assert.equal(seen.language.comments.lineComment, '#');
  open('b.iasm', 'iasm', '.data\n.code\nhlt\n');
  assert.equal(seen.language.comments.lineComment, ';');
});

test('a missing iron is reported with the setting to change', async () => {
  settings.path = './absent';
  await seen.commands['smallIron.restartServer']();
  assert.match(seen.errors.pop(), /absent lsp.*smallIron\.path/);
});
