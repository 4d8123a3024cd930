//! The other files that a source asks for.

use std::error::Error;
use std::sync::Arc;

use smalliron_source::SourceFile;

/// The code of the diagnostic for a file or a module that cannot be read.
pub const MISSING_FILE: &str = "MissingFile";

/// Where a compiler gets other files from.
pub trait Includes: Send {
    /// Reads the file that `from` names as `path`. The same file is always the same `Arc`, however
    /// its path is spelled. A path that ends in `/` names a folder, which reads as empty.
    fn read(&mut self, from: &SourceFile, path: &str) -> Result<Arc<SourceFile>, IncludeError>;
}

/// Why a file cannot be included. Whoever asked names the file.
#[derive(Clone, Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum IncludeError {
    #[error("only a program that is read from a file can include others")]
    NoDisk,
    #[error("it is not a regular file")]
    NotAFile,
    #[error("its folder's name is not UTF-8; rename that, or work within it")]
    FolderName,
    #[error(transparent)]
    Unreadable(Arc<dyn Error + Send + Sync>),
}

impl IncludeError {
    /// For what the system or the decoder has said.
    pub fn unreadable(cause: impl Error + Send + Sync + 'static) -> IncludeError {
        IncludeError::Unreadable(Arc::new(cause))
    }
}
