import { window } from 'vscode';
import { LanguageClient } from 'vscode-languageclient/node';

import { LANGUAGES, SECTION, chosenMachine, ironCommand } from './settings';

/** The language server. Its starts and stops take turns, however fast they are asked for. */
export class Server {
  private client: Promise<LanguageClient | undefined> = Promise.resolve(undefined);

  async restart(): Promise<void> {
    await (this.client = this.client.then(stop).then(start));
  }

  async stop(): Promise<void> {
    await (this.client = this.client.then(stop));
  }
}

async function start(): Promise<LanguageClient | undefined> {
  const command = ironCommand();
  const documentSelector = LANGUAGES.flatMap((language) => ['file', 'untitled'].map((scheme) => ({ language, scheme })));
  const options = { documentSelector, initializationOptions: { machine: chosenMachine() } };
  const client = new LanguageClient(SECTION, 'Small Iron', { command, args: ['lsp'] }, options);
  try {
    await client.start();
    return client;
  } catch {
    void window.showErrorMessage(`Cannot start \`${command} lsp\`. Install Small Iron, or set ${SECTION}.path.`);
    return undefined;
  }
}

async function stop(client: LanguageClient | undefined): Promise<undefined> {
  // One that has crashed cannot be stopped, and need not be.
  await client?.dispose().catch(() => undefined);
  return undefined;
}
