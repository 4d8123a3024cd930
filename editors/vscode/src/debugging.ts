import { DebugAdapterExecutable, debug, window } from 'vscode';
import type { DebugConfiguration, Disposable, WorkspaceFolder } from 'vscode';

import { LANGUAGES, chosenMachine, ironCommand } from './settings';

const TYPE = 'iron';
/** The suffixes that more than one machine has. */
const AMBIGUOUS = /\.i?asm$/i;

export function registerDebugging(): Disposable[] {
  return [
    debug.registerDebugAdapterDescriptorFactory(TYPE, {
      createDebugAdapterDescriptor: (): DebugAdapterExecutable => new DebugAdapterExecutable(ironCommand(), ['dap']),
    }),
    debug.registerDebugConfigurationProvider(TYPE, {
      resolveDebugConfiguration: forOpenFile,
      resolveDebugConfigurationWithSubstitutedVariables: withDefaults,
    }),
  ];
}

/** Without a launch.json, F5 gives a configuration that has no type. */
function forOpenFile(_: WorkspaceFolder | undefined, given: DebugConfiguration): DebugConfiguration | undefined {
  if (given.type) {
    return given;
  }
  const document = window.activeTextEditor?.document;
  if (!document || document.isUntitled || !LANGUAGES.includes(document.languageId)) {
    void window.showErrorMessage('Open a program that has been saved, and try again.');
    return undefined;
  }
  return { ...given, type: TYPE, request: 'launch', name: 'Debug the open file', program: document.uri.fsPath };
}

function withDefaults(folder: WorkspaceFolder | undefined, given: DebugConfiguration): DebugConfiguration {
  return {
    cwd: folder?.uri.fsPath,
    machine: AMBIGUOUS.test(String(given.program)) ? chosenMachine() : undefined,
    // The program's input and output are there.
    internalConsoleOptions: 'openOnSessionStart',
    ...given,
  };
}
