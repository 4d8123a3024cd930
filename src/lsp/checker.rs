//! The thread that builds. However fast changes come, it builds only the latest, and of that
//! only the programs that have changed.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread;

use lsp_types::notification::PublishDiagnostics;
use lsp_types::{Diagnostic, PublishDiagnosticsParams, Uri};

use super::diagnostics::check;
use super::wire;
use super::workspace::{Program, Workspace};

/// Starts the thread, which ends when the sender is dropped.
pub fn start() -> Sender<Arc<Workspace>> {
    let (sender, changes) = mpsc::channel::<Arc<Workspace>>();
    thread::spawn(move || {
        let (mut shown, mut builds) = (Shown::new(), Builds::default());
        while let Ok(next) = changes.recv() {
            let latest = changes.try_iter().last().unwrap_or(next);
            // A bug in one build must not be the end of all diagnostics.
            if let Ok(newer) = catch_unwind(AssertUnwindSafe(|| builds.follow(&latest))) {
                builds = newer;
                let found = builds.by_file();
                publish(&found, &shown);
                shown = found;
            }
        }
    });
    sender
}

/// By URI. Every open document has an entry, and so has any other file with a diagnostic.
type Shown = HashMap<String, PublishDiagnosticsParams>;

fn none(uri: &Uri, version: Option<i32>) -> PublishDiagnosticsParams {
    PublishDiagnosticsParams::new(uri.clone(), Vec::new(), version)
}

/// A workspace, and what was found in each of its programs.
#[derive(Default)]
struct Builds {
    workspace: Arc<Workspace>,
    findings: Vec<Vec<(Uri, Diagnostic)>>,
}

impl Builds {
    fn follow(&self, workspace: &Arc<Workspace>) -> Builds {
        let findings = |program: &Program| {
            let mut earlier = self.workspace.programs().iter().zip(&self.findings);
            let same =
                earlier.find(|(it, _)| it.dialect == program.dialect && it.texts == program.texts);
            same.map_or_else(|| check(workspace, program), |(_, findings)| findings.clone())
        };
        Builds {
            workspace: Arc::clone(workspace),
            findings: workspace.programs().iter().map(findings).collect(),
        }
    }

    fn by_file(&self) -> Shown {
        let open = self.workspace.documents.iter();
        let mut found: Shown =
            open.map(|it| (it.text.uri.to_string(), none(&it.text.uri, it.version))).collect();
        for (uri, diagnostic) in self.findings.iter().flatten() {
            let file = found.entry(uri.to_string()).or_insert_with(|| none(uri, None));
            // Two programs that share a file find the same mistakes in it.
            if !file.diagnostics.contains(diagnostic) {
                file.diagnostics.push(diagnostic.clone());
            }
        }
        found
    }
}

fn publish(found: &Shown, shown: &Shown) {
    let gone = shown.iter().filter(|(uri, _)| !found.contains_key(*uri));
    let changed = found.iter().filter(|&(uri, file)| shown.get(uri) != Some(file));
    let news = gone.map(|(_, file)| none(&file.uri, None)).chain(changed.map(|(_, it)| it.clone()));
    news.for_each(wire::notify::<PublishDiagnostics>);
}
