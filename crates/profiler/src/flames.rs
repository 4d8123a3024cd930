//! The profile as a flame graph.

use std::io;

use inferno::flamegraph::{self, Options};
use smalliron_vm::source::characters::printable;

use crate::Profile;

/// Why there is no flame graph.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum DrawingError {
    #[error("no step was run, so there is nothing to draw")]
    NoSteps,
    #[error("the picture cannot be drawn: {0}")]
    Svg(#[from] io::Error),
}

impl Profile {
    /// A line for each chain of calls: its routines with `;` between them, a space, and its steps.
    /// Most tools for flame graphs read this.
    pub fn folded_stacks(&self) -> String {
        let (paths, routines) = (&self.calls.paths, &self.calls.routines.all);
        let names: Vec<_> =
            routines.iter().map(|it| printable(&it.name).replace(';', ",")).collect();
        let line = |path: usize| {
            let chain = paths.outwards(Some(path)).map(|it| &*names[paths.all[it].routine]);
            let mut chain: Vec<_> = chain.collect();
            chain.reverse();
            format!("{} {}\n", chain.join(";"), paths.all[path].steps)
        };
        let mut lines: Vec<_> = (0..paths.all.len()).map(line).collect();
        lines.sort();
        lines.concat()
    }

    /// An SVG picture, in which a browser can zoom and search.
    pub fn flame_graph(&self) -> Result<Vec<u8>, DrawingError> {
        if self.steps() == 0 {
            return Err(DrawingError::NoSteps);
        }
        let mut options = Options::default();
        options.title = printable(self.program.name()).to_string();
        (options.count_name, options.name_type) = ("steps".into(), "Routine:".into());
        options.deterministic = true;
        let mut picture = Vec::new();
        flamegraph::from_lines(&mut options, self.folded_stacks().lines(), &mut picture)?;
        Ok(picture)
    }
}
