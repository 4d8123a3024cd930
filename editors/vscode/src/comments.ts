import { Disposable, languages, window, workspace } from 'vscode';

import { chosenMachine } from './settings';

const IRIDIUM = /^\s*(;|\.code\b|\.data\b)/im;

/** IronArc and Iridium share `.iasm`, but not the sign for a comment, so it follows the open file. */
export function followCommentSign(): Disposable[] {
  let current: { sign: string; configuration: Disposable } | undefined;
  const update = (): void => {
    const document = window.activeTextEditor?.document;
    if (document?.languageId !== 'iasm') {
      return;
    }
    const sign = chosenMachine() === 'iridium' || IRIDIUM.test(document.getText()) ? ';' : '#';
    if (sign !== current?.sign) {
      current?.configuration.dispose();
      current = { sign, configuration: languages.setLanguageConfiguration('iasm', { comments: { lineComment: sign } }) };
    }
  };
  update();
  return [
    window.onDidChangeActiveTextEditor(update),
    workspace.onDidChangeTextDocument(update),
    new Disposable((): unknown => current?.configuration.dispose()),
  ];
}
