//! What a word means: its rows of the machine's table, or its definition and the comment on that.

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};
use smalliron_vm::assembler::reference::{Kind, Meaning, Symbol};
use smalliron_vm::source::short_name;

use super::workspace::{Program, Workspace};

/// How much of a definition is shown.
const MOST_BYTES: usize = 1000;

pub fn hover(workspace: &Workspace, asked: &HoverParams) -> Option<Hover> {
    let (view, mark) = workspace.word_at(&asked.text_document_position_params)?;
    let contents = HoverContents::Markup(explanation(view.program, mark.meaning)?);
    Some(Hover { contents, range: Some(view.text.range(mark.span)) })
}

pub fn explanation(program: &Program, meaning: Meaning) -> Option<MarkupContent> {
    let code = |text: &str| {
        let text = &text[..text.floor_char_boundary(MOST_BYTES)];
        // A fence must be longer than any run of backticks in it.
        let longest = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(3.max(longest + 1));
        format!("{fence}{}\n{text}\n{fence}", program.dialect.name())
    };
    let value = if let Meaning::Word(entry) = meaning {
        let forms = program.index.vocabulary[entry].forms.iter();
        let forms = forms.map(|(usage, summary)| format!("{}\n{summary}", code(usage)));
        forms.collect::<Vec<_>>().join("\n\n")
    } else {
        let symbol = &program.index.symbols[meaning.symbol()?];
        let page = &program.index.pages[symbol.at.page];
        if symbol.kind == Kind::File {
            code(&symbol.name)
        } else {
            // A comment above a line is about the function there, not about its parameters.
            let is_commented = symbol.kind != Kind::Parameter;
            let mut lines =
                if is_commented { page.comments_above(symbol.head.start) } else { Vec::new() };
            lines.push(head(program, symbol));
            let value = symbol.value.map(|it| match it {
                ..0 => format!("Value: {it}\n\n"),
                _ => format!("Value: {it} (`{it:#X}`)\n\n"),
            });
            [
                code(&lines.join("\n")),
                "\n".into(),
                value.unwrap_or_default(),
                origin(program, symbol),
            ]
            .concat()
        }
    };
    (!value.is_empty()).then_some(MarkupContent { kind: MarkupKind::Markdown, value })
}

pub fn head<'a>(program: &'a Program, symbol: &Symbol) -> &'a str {
    let head = program.index.pages[symbol.at.page].file.slice(symbol.head);
    head[..head.floor_char_boundary(MOST_BYTES)].trim()
}

fn origin(program: &Program, symbol: &Symbol) -> String {
    let page = &program.index.pages[symbol.at.page];
    let name = short_name(page.file.name());
    if page.is_built_in {
        return format!("Built in: `{name}`");
    }
    format!("Defined in `{name}`, line {}", page.file.line_holding(symbol.at.span.start).0)
}
