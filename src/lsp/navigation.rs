//! From a name to its definition, and to its other mentions.

use std::collections::HashSet;

use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams, GotoDefinitionParams,
    Location, ReferenceParams, TextDocumentPositionParams,
};

use super::workspace::{Program, Workspace};

pub fn definition(workspace: &Workspace, asked: &GotoDefinitionParams) -> Option<Location> {
    let (view, mark) = workspace.word_at(&asked.text_document_position_params)?;
    view.program.location(view.program.index.symbols[mark.meaning.symbol()?].at)
}

pub fn references(workspace: &Workspace, asked: &ReferenceParams) -> Vec<Location> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    for (program, symbol) in namesakes(workspace, &asked.text_document_position) {
        let mentions = program.index.mentions(symbol);
        let wanted = mentions.filter(|&(_, defines)| asked.context.include_declaration || !defines);
        let locations = wanted.filter_map(|(at, _)| program.location(at));
        found.extend(locations.filter(|it| seen.insert((it.uri.to_string(), it.range))));
    }
    found
}

pub fn highlights(
    workspace: &Workspace,
    asked: &DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let (view, mark) = workspace.word_at(&asked.text_document_position_params)?;
    let mentions = view.program.index.mentions(mark.meaning.symbol()?);
    let here = mentions.filter(|(at, _)| at.page == view.page).map(|(at, defines)| {
        let kind = if defines { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::TEXT };
        DocumentHighlight { range: view.text.range(at.span), kind: Some(kind) }
    });
    Some(here.collect())
}

/// The symbol at a cursor, in each program that has it. Programs that share a file are tied
/// together by every mention in that file, be it the definition or a use.
pub fn namesakes<'a>(
    workspace: &'a Workspace,
    at: &TextDocumentPositionParams,
) -> Vec<(&'a Program, usize)> {
    let first =
        workspace.word_at(at).and_then(|(view, it)| Some((view.program, it.meaning.symbol()?)));
    let (mut found, mut next) = (Vec::from_iter(first), 0);
    while let Some(&(program, symbol)) = found.get(next) {
        for (place, _) in program.index.mentions(symbol) {
            let Some(text) = &program.texts[place.page] else { continue };
            for view in workspace.views(&text.uri) {
                let other =
                    view.page().word_at(place.span.start).and_then(|it| it.meaning.symbol());
                let is_known = |it: &(&Program, usize)| {
                    std::ptr::eq(it.0, view.program) && Some(it.1) == other
                };
                if !found.iter().any(is_known) {
                    found.extend(other.map(|other| (view.program, other)));
                }
            }
        }
        next += 1;
    }
    found
}
