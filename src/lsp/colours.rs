//! Semantic tokens. Only the protocol's own types are used, which every theme has colours for.

use lsp_types::{
    SemanticToken, SemanticTokenModifier, SemanticTokenType as Type, SemanticTokens,
    SemanticTokensLegend, SemanticTokensParams,
};
use smalliron_vm::assembler::reference::{Index, Kind, Meaning};

use super::workspace::Workspace;

const TYPES: [Type; 13] = [
    Type::COMMENT,
    Type::STRING,
    Type::NUMBER,
    Type::KEYWORD,
    Type::MACRO,
    Type::VARIABLE,
    Type::PARAMETER,
    Type::FUNCTION,
    Type::METHOD,
    Type::PROPERTY,
    Type::STRUCT,
    Type::CLASS,
    Type::NAMESPACE,
];

/// In the order of the bits that [`modifiers`] gives.
const MODIFIERS: [SemanticTokenModifier; 3] = [
    SemanticTokenModifier::DECLARATION,
    SemanticTokenModifier::READONLY,
    SemanticTokenModifier::DEFAULT_LIBRARY,
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend { token_types: TYPES.into(), token_modifiers: MODIFIERS.into() }
}

pub fn colours(workspace: &Workspace, asked: &SemanticTokensParams) -> Option<SemanticTokens> {
    let view = workspace.views(&asked.text_document.uri).next()?;
    let (index, text, mut data) = (&view.program.index, view.text, Vec::new());
    // Where the last token starts. Counting on from there keeps a long line cheap.
    let (mut last_line, mut last_start) = (1, None);
    for mark in view.page().marks() {
        let wanted = token_type(index, mark.meaning);
        let Some(number) = TYPES.iter().position(|it| Some(it) == wanted.as_ref()) else {
            continue;
        };
        let mut start = mark.span.start;
        // A token cannot span lines.
        for part in text.file.slice(mark.span).split('\n') {
            if !part.is_empty() {
                let (line, line_start) = text.file.line_holding(start);
                let delta_start = match last_start.filter(|&last| last >= line_start) {
                    Some(last) => text.encoding.width(&text.file.text()[last..start]),
                    None => text.position(start).character,
                };
                data.push(SemanticToken {
                    delta_line: (line - last_line) as u32,
                    delta_start,
                    length: text.encoding.width(part),
                    token_type: number as u32,
                    token_modifiers_bitset: modifiers(index, mark.meaning),
                });
                (last_line, last_start) = (line, Some(start));
            }
            start += part.len() + 1;
        }
    }
    Some(SemanticTokens { result_id: None, data })
}

fn token_type(index: &Index, meaning: Meaning) -> Option<Type> {
    Some(match meaning {
        Meaning::Comment => Type::COMMENT,
        Meaning::Text => Type::STRING,
        Meaning::Number => Type::NUMBER,
        _ => match index.kind_of(meaning)? {
            Kind::Instruction | Kind::Keyword => Type::KEYWORD,
            Kind::Directive | Kind::Macro => Type::MACRO,
            Kind::Register | Kind::Variable | Kind::Constant => Type::VARIABLE,
            Kind::Parameter => Type::PARAMETER,
            Kind::Label | Kind::Function => Type::FUNCTION,
            Kind::Method => Type::METHOD,
            Kind::Field => Type::PROPERTY,
            Kind::Struct => Type::STRUCT,
            Kind::Class => Type::CLASS,
            Kind::File => Type::NAMESPACE,
        },
    })
}

fn modifiers(index: &Index, meaning: Meaning) -> u32 {
    let kind = index.kind_of(meaning);
    let is_built_in =
        meaning.symbol().is_some_and(|it| index.pages[index.symbols[it].at.page].is_built_in);
    u32::from(matches!(meaning, Meaning::Definition(_)))
        | u32::from(kind == Some(Kind::Constant)) << 1
        | u32::from(is_built_in || kind == Some(Kind::Register)) << 2
}
