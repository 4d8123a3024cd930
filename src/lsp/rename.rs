//! Renaming, by trial: the edit is made on a copy, in which every word must still mean what it did
//! and the build must find no more errors. So no machine's rules for names are repeated here.

use std::collections::{BTreeMap, BTreeSet};

use lsp_types::{DiagnosticSeverity, Range, RenameParams, TextDocumentPositionParams, TextEdit};
use serde_json::{Value, json};
use smalliron_vm::assembler::reference::{Index, Meaning, Page};
use smalliron_vm::source::{Span, quoted};

use super::diagnostics::check;
use super::navigation::namesakes;
use super::text::Text;
use super::workspace::{Document, Program, Workspace};

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("there is nothing here that the program defines")]
    NoSymbol,
    #[error("{} cannot be renamed: {why}", quoted(name))]
    Fixed { name: String, why: &'static str },
    #[error("{} cannot be a name here", quoted(.0))]
    NotAName(String),
    #[error("{} would clash with another name", quoted(.0))]
    Clash(String),
    #[error("the program would have a new error: {0}")]
    Breaks(String),
}

/// The spans to replace in each file, by its URI.
type Edits<'a> = BTreeMap<&'a str, (&'a Text, BTreeSet<Span>)>;

pub fn prepare(workspace: &Workspace, at: &TextDocumentPositionParams) -> Result<Range, Refusal> {
    renameable(workspace, at)?;
    let (view, mark) = workspace.word_at(at).ok_or(Refusal::NoSymbol)?;
    Ok(view.text.range(mark.span))
}

pub fn rename(workspace: &Workspace, asked: &RenameParams) -> Result<Value, Refusal> {
    let (symbols, name) = (renameable(workspace, &asked.text_document_position)?, &asked.new_name);
    let mut edits = Edits::new();
    for &(program, symbol) in &symbols {
        for (at, _) in program.index.mentions(symbol) {
            let old = || program.index.symbols[symbol].name.clone();
            let text = program.texts[at.page].as_ref();
            let text =
                text.ok_or_else(|| Refusal::Fixed { name: old(), why: "built-in code uses it" })?;
            edits.entry(text.uri.as_str()).or_insert((text, BTreeSet::new())).1.insert(at.span);
        }
    }
    let trial = edited(workspace, &edits, name);
    for &(before, symbol) in &symbols {
        let main = trial.document(&before.main.uri).ok_or(Refusal::NoSymbol)?;
        let after = trial.program(&main.text, before.dialect);
        compare(&before.index, &after.index, symbol, name)?;
        let (old, new) = (errors(workspace, before), errors(&trial, &after));
        if new.len() > old.len() {
            let first = new.iter().find(|it| !old.contains(it)).unwrap_or(&new[0]);
            return Err(Refusal::Breaks(first.lines().next().unwrap_or_default().into()));
        }
    }
    let changes = edits.iter().map(|(uri, (text, spans))| {
        (uri, spans.iter().map(|&span| TextEdit::new(text.range(span), name.clone())).collect())
    });
    Ok(json!({ "changes": changes.collect::<BTreeMap<_, Vec<_>>>() }))
}

fn renameable<'a>(
    workspace: &'a Workspace,
    at: &TextDocumentPositionParams,
) -> Result<Vec<(&'a Program, usize)>, Refusal> {
    let symbols = namesakes(workspace, at);
    for symbol in symbols.iter().map(|&(program, symbol)| &program.index.symbols[symbol]) {
        if let Some(why) = symbol.fixed {
            return Err(Refusal::Fixed { name: symbol.name.clone(), why });
        }
    }
    if symbols.is_empty() { Err(Refusal::NoSymbol) } else { Ok(symbols) }
}

fn edited(workspace: &Workspace, edits: &Edits, name: &str) -> Workspace {
    let mut documents = workspace.documents.clone();
    for (text, spans) in edits.values() {
        let (old, mut content, mut copied) = (text.file.text(), String::new(), 0);
        for span in spans {
            content.extend([old.get(copied..span.start).unwrap_or_default(), name]);
            copied = span.end;
        }
        content += &old[copied..];
        documents.retain(|it| it.text.uri != text.uri);
        documents.push(Document::new(text.uri.clone(), &content, workspace.encoding));
    }
    Workspace::new(documents, workspace.machine, workspace.encoding)
}

fn compare(before: &Index, after: &Index, symbol: usize, name: &str) -> Result<(), Refusal> {
    let pairs = || {
        before.pages.iter().zip(&after.pages).flat_map(|(old, new)| {
            old.marks().zip(new.marks()).map(move |(was, is)| (was.meaning, is, new))
        })
    };
    let is_name = |meaning: Meaning| meaning.symbol().is_some();
    // A word that meant nothing may well have been meant as this name.
    let is_kept = |was, is| was == is || was == Meaning::Unknown && is == Meaning::Use(symbol);
    let count = |index: &Index| index.pages.iter().flat_map(Page::marks).count();
    let reads_as_name = (pairs().filter(|(was, ..)| was.symbol() == Some(symbol)))
        .all(|(_, is, page)| is_name(is.meaning) && page.file.slice(is.span) == name);
    if !reads_as_name || count(before) != count(after) {
        Err(Refusal::NotAName(name.into()))
    } else if pairs().any(|(was, is, _)| !is_kept(was, is.meaning)) {
        Err(Refusal::Clash(name.into()))
    } else {
        Ok(())
    }
}

fn errors(workspace: &Workspace, program: &Program) -> Vec<String> {
    let all = check(workspace, program).into_iter().map(|(_, diagnostic)| diagnostic);
    all.filter(|it| it.severity == Some(DiagnosticSeverity::ERROR)).map(|it| it.message).collect()
}
