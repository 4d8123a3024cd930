import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { workspace } from 'vscode';

export const SECTION = 'smallIron';
export const LANGUAGES = ['iasm', 'b32', 'toy', 'cix', 'palladium'];

function setting(name: string): string {
  return workspace.getConfiguration(SECTION).get<string>(name, '').trim();
}

/** A bare name is looked for on the PATH, and a relative path starts from the workspace's folder. */
export function ironCommand(): string {
  const command = setting('path') || 'iron';
  if (!/[/\\]/.test(command)) {
    return command;
  }
  const folder = workspace.workspaceFolders?.[0]?.uri.fsPath ?? '';
  return /^~[/\\]/.test(command) ? resolve(homedir(), command.slice(2)) : resolve(folder, command);
}

export function chosenMachine(): string | undefined {
  return setting('machine') || undefined;
}
