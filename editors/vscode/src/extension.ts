import { commands, workspace } from 'vscode';
import type { ConfigurationChangeEvent, ExtensionContext } from 'vscode';

import { followCommentSign } from './comments';
import { registerDebugging } from './debugging';
import { Server } from './server';
import { SECTION } from './settings';

const server = new Server();

export async function activate(context: ExtensionContext): Promise<void> {
  const restart = (): Promise<void> => server.restart();
  context.subscriptions.push(
    ...registerDebugging(),
    ...followCommentSign(),
    commands.registerCommand(`${SECTION}.restartServer`, restart),
    workspace.onDidChangeConfiguration(async (change: ConfigurationChangeEvent): Promise<void> => {
      if (change.affectsConfiguration(SECTION)) {
        await restart();
      }
    }),
  );
  await restart();
}

export function deactivate(): Promise<void> {
  return server.stop();
}
