//! Builds a program as `iron build` would, and puts what it says in the editor's terms.

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString, Uri,
};
use smalliron_vm::source::{self, Diagnostics, Severity, Span};
use smalliron_vm::{Error, Loader, language_of};

use super::dialect::Dialect;
use super::workspace::{Program, Workspace};

pub fn check(workspace: &Workspace, program: &Program) -> Vec<(Uri, Diagnostic)> {
    let main = &program.main;
    // A new file has done nothing wrong yet.
    if main.file.text().trim().is_empty() {
        return Vec::new();
    }
    let name = match program.dialect {
        Dialect::Language(language) if language_of(main.file.name()).is_none() => {
            format!("{}.{}", main.file.name(), language.suffix())
        }
        _ => main.file.name().into(),
    };
    let report = Report { workspace, program, main_name: &name };
    match build(workspace, program, &name) {
        Ok(built) => report.all(built.warnings()),
        Err(Error::Source(mistakes)) => report.all(&mistakes),
        Err(Error::Ambiguous { candidates, .. }) => {
            let message = format!(
                "cannot tell yet whether this is for {}; write more, or set `machine`",
                candidates.join(" or ")
            );
            vec![report.at_start(DiagnosticSeverity::INFORMATION, message)]
        }
        Err(other) => vec![report.at_start(DiagnosticSeverity::ERROR, other.to_string())],
    }
}

fn build(
    workspace: &Workspace,
    program: &Program,
    name: &str,
) -> Result<smalliron_vm::Program, Error> {
    let unsaved = workspace.documents.iter().map(|it| it.text.file.clone());
    let loader = Loader::new().unsaved(unsaved.collect());
    let with = |loader: Loader| loader.bytes(name, program.main.file.text().into());
    match program.dialect {
        Dialect::Language(_) | Dialect::Guessed(_, None) => with(loader),
        Dialect::Chosen(machine) => with(loader.machine(machine)),
        Dialect::Guessed(_, Some(named)) => match with(loader.clone()) {
            Err(Error::Ambiguous { .. }) => with(loader.machine(named)),
            outcome => outcome,
        },
    }
}

struct Report<'a> {
    workspace: &'a Workspace,
    program: &'a Program,
    /// What the build calls the main file.
    main_name: &'a str,
}

impl Report<'_> {
    fn all(&self, diagnostics: &Diagnostics) -> Vec<(Uri, Diagnostic)> {
        let mut all: Vec<_> = diagnostics.iter().map(|it| self.one(it)).collect();
        if diagnostics.omitted() > 0 {
            let message = format!("{} more are not shown", diagnostics.omitted());
            all.push(self.at_start(DiagnosticSeverity::INFORMATION, message));
        }
        all
    }

    fn one(&self, diagnostic: &source::Diagnostic) -> (Uri, Diagnostic) {
        let source::Diagnostic { message, primary, secondary, notes, help, .. } = diagnostic;
        let place = self.locate(&primary.location);
        let mut lines = vec![message.clone()];
        lines.extend(Some(primary.text.clone()).filter(|label| !label.is_empty()));
        lines.extend(place.is_none().then(|| format!("note: in {}", primary.location.file.name())));
        lines.extend(notes.iter().map(|note| format!("note: {note}")));
        lines.extend(help.iter().map(|help| format!("help: {help}")));
        let related = secondary.iter().filter_map(|label| {
            let location = self.locate(&label.location)?;
            Some(DiagnosticRelatedInformation { location, message: label.text.clone() })
        });
        let severity = match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        };
        let (main, plain) = self.at_start(severity, lines.join("\n"));
        let Location { uri, range } = place.unwrap_or(Location::new(main, plain.range));
        let code = diagnostic.code.as_deref().map(|code| NumberOrString::String(code.into()));
        let related_information = Some(related.collect::<Vec<_>>()).filter(|it| !it.is_empty());
        (uri, Diagnostic { range, code, related_information, ..plain })
    }

    fn at_start(&self, severity: DiagnosticSeverity, message: String) -> (Uri, Diagnostic) {
        let Location { uri, range } = self.program.main.location(Span::default());
        let (severity, source) = (Some(severity), Some("iron".into()));
        (uri, Diagnostic { range, severity, source, message, ..Diagnostic::default() })
    }

    fn locate(&self, at: &source::Location) -> Option<Location> {
        if at.file.name() == self.main_name {
            return Some(self.program.main.location(at.span));
        }
        Some(self.workspace.text_of(&at.file)?.location(at.span))
    }
}
