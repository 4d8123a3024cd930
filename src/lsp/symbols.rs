//! Outlines of a document, and the search for a symbol by its name.

use std::collections::{HashMap, HashSet};

use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, OneOf, SymbolKind, WorkspaceSymbol, WorkspaceSymbolParams,
};
use smalliron_vm::assembler::reference::{Index, Kind, Symbol};
use smalliron_vm::source::Span;

use super::hover;
use super::workspace::{Program, Workspace};

/// Editors' parsers of JSON refuse much more.
const MOST_LEVELS: usize = 16;

pub fn nested(workspace: &Workspace, asked: &DocumentSymbolParams) -> Option<Vec<DocumentSymbol>> {
    let view = workspace.views(&asked.text_document.uri).next()?;
    let index = &view.program.index;
    let mut children: HashMap<Option<usize>, Vec<DocumentSymbol>> = HashMap::new();
    let in_order = |mut symbols: Vec<DocumentSymbol>| {
        symbols.sort_by_key(|it| it.selection_range.start);
        symbols
    };
    // Parents come first, so backwards each is reached after its children.
    for (id, symbol) in listed(index).rev().filter(|(_, it)| it.at.page == view.page) {
        let (name, extent) = (symbol.at.span, symbol.extent);
        #[allow(deprecated, reason = "the field has to be given")]
        let outlined = DocumentSymbol {
            name: symbol.name.clone(),
            detail: Some(hover::head(view.program, symbol).into())
                .filter(|_| symbol.kind != Kind::Label),
            kind: symbol_kind(symbol.kind),
            tags: None,
            deprecated: None,
            range: view
                .text
                .range(Span::new(extent.start.min(name.start), extent.end.max(name.end))),
            selection_range: view.text.range(name),
            children: children.remove(&Some(id)).map(in_order),
        };
        children.entry(container(index, symbol)).or_default().push(outlined);
    }
    Some(in_order(children.remove(&None).unwrap_or_default()))
}

/// For an editor that takes no tree.
pub fn flat(workspace: &Workspace, asked: &DocumentSymbolParams) -> Option<Vec<WorkspaceSymbol>> {
    let view = workspace.views(&asked.text_document.uri).next()?;
    let here = listed(&view.program.index).filter(|(_, it)| it.at.page == view.page);
    Some(here.filter_map(|(_, symbol)| located(view.program, symbol)).collect())
}

/// Those whose names have the query's letters, in order.
pub fn matching(workspace: &Workspace, asked: &WorkspaceSymbolParams) -> Vec<WorkspaceSymbol> {
    let (query, mut found, mut seen) = (asked.query.to_lowercase(), Vec::new(), HashSet::new());
    for program in workspace.programs() {
        for (_, symbol) in listed(&program.index) {
            let mut letters = symbol.name.chars().flat_map(char::to_lowercase);
            let file = program.texts[symbol.at.page].as_ref().map(|it| it.uri.as_str());
            if query.chars().all(|it| letters.any(|letter| letter == it))
                && seen.insert((file, symbol.at.span))
            {
                found.extend(located(program, symbol));
            }
        }
    }
    found
}

/// All but files, and the variables of functions.
fn listed(index: &Index) -> impl DoubleEndedIterator<Item = (usize, &Symbol)> {
    index.symbols.iter().enumerate().filter(|(_, symbol)| {
        let mut around =
            std::iter::successors(container(index, symbol), |&it| index.symbols[it].parent);
        let is_local = container(index, symbol)
            .is_some_and(|it| matches!(index.symbols[it].kind, Kind::Function | Kind::Method));
        let is_minor = matches!(symbol.kind, Kind::File | Kind::Parameter)
            || symbol.kind == Kind::Variable && is_local;
        !is_minor && around.nth(MOST_LEVELS).is_none()
    })
}

fn container(index: &Index, symbol: &Symbol) -> Option<usize> {
    symbol.parent.filter(|&parent| index.symbols[parent].kind != Kind::File)
}

fn located(program: &Program, symbol: &Symbol) -> Option<WorkspaceSymbol> {
    let index = &program.index;
    Some(WorkspaceSymbol {
        name: symbol.name.clone(),
        kind: symbol_kind(symbol.kind),
        tags: None,
        container_name: container(index, symbol).map(|it| index.symbols[it].name.clone()),
        location: OneOf::Left(program.location(symbol.at)?),
        data: None,
    })
}

fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Label | Kind::Macro | Kind::Function => SymbolKind::FUNCTION,
        Kind::Method => SymbolKind::METHOD,
        Kind::Constant => SymbolKind::CONSTANT,
        Kind::Field => SymbolKind::FIELD,
        Kind::Struct => SymbolKind::STRUCT,
        Kind::Class => SymbolKind::CLASS,
        _ => SymbolKind::VARIABLE,
    }
}
