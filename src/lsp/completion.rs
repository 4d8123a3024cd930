//! What may be typed next.

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionTextEdit, Documentation,
    TextEdit,
};
use smalliron_vm::assembler::reference::{Kind, Meaning, Suggestion};

use super::hover;
use super::workspace::Workspace;

/// The signs after which an editor asks by itself.
pub const TRIGGERS: [&str; 6] = [".", ">", "@", "$", "#", "\""];

pub fn complete(workspace: &Workspace, asked: &CompletionParams) -> Option<Vec<CompletionItem>> {
    let at = &asked.text_document_position;
    let view = workspace.views(&at.text_document.uri).next()?;
    let (program, offset) = (view.program, view.text.offset(at.position));
    let (typed, suggestions) = program.index.suggestions(view.page, offset);
    // The `>` of a comparison asks for nothing, unlike that of `->`.
    let is_after_sign = asked.context.as_ref().is_some_and(|it| it.trigger_character.is_some());
    if is_after_sign && !program.index.expects_name(view.page, offset) {
        return None;
    }
    let range = view.text.range(typed);
    let item = |(rank, Suggestion { text, meaning }): (usize, Suggestion)| CompletionItem {
        kind: program.index.kind_of(meaning).map(item_kind),
        detail: match meaning {
            Meaning::Word(entry) => {
                program.index.vocabulary[entry].forms.first().map(|it| it.0.clone())
            }
            _ => meaning.symbol().map(|it| hover::head(program, &program.index.symbols[it]).into()),
        },
        documentation: hover::explanation(program, meaning).map(Documentation::MarkupContent),
        sort_text: Some(format!("{rank:08}")),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, text.clone()))),
        label: text,
        ..CompletionItem::default()
    };
    Some(suggestions.into_iter().enumerate().map(item).collect())
}

fn item_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Instruction | Kind::Directive | Kind::Keyword => CompletionItemKind::KEYWORD,
        Kind::Register | Kind::Variable | Kind::Parameter => CompletionItemKind::VARIABLE,
        Kind::Label => CompletionItemKind::REFERENCE,
        Kind::Constant => CompletionItemKind::CONSTANT,
        Kind::Macro | Kind::Function => CompletionItemKind::FUNCTION,
        Kind::Method => CompletionItemKind::METHOD,
        Kind::Field => CompletionItemKind::FIELD,
        Kind::Struct => CompletionItemKind::STRUCT,
        Kind::Class => CompletionItemKind::CLASS,
        Kind::File => CompletionItemKind::MODULE,
    }
}
