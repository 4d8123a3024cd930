//! The open documents at one moment, and the programs that they make up.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use lsp_types::{Location, TextDocumentPositionParams, Uri};
use smalliron_vm::assembler::IncludeError;
use smalliron_vm::assembler::Includes;
use smalliron_vm::assembler::reference::{Index, Mark, Page, Place};
use smalliron_vm::source::SourceFile;
use smalliron_vm::{Reach, includes_on_disk};

use super::dialect::{Dialect, Machine};
use super::text::{BYTE_ORDER_MARK, Encoding, Text};
use super::uri;

#[derive(Clone)]
pub struct Document {
    pub text: Text,
    /// `None` for a file that is open only in the trial of a rename.
    pub version: Option<i32>,
    pub language_id: String,
    /// The same however the path is spelled; `None` if it is not on the disk.
    real_path: Option<PathBuf>,
}

impl Document {
    pub fn new(uri: Uri, content: &str, encoding: Encoding) -> Document {
        let path = uri::to_path(&uri);
        let name = path.as_ref().map_or(uri.as_str().into(), |it| it.display().to_string());
        let (file, has_mark) =
            (SourceFile::new(name, content), content.starts_with(BYTE_ORDER_MARK));
        Document {
            text: Text::new(uri, Arc::new(file), encoding, has_mark),
            version: None,
            language_id: String::new(),
            real_path: path.and_then(|it| it.canonicalize().ok()),
        }
    }

    /// Looks for it again, as it may have been saved for the first time.
    pub fn find_on_disk(&mut self) {
        self.real_path = uri::to_path(&self.text.uri).and_then(|it| it.canonicalize().ok());
    }

    /// The same document with another text.
    pub fn with(&self, content: &str) -> Document {
        let fresh = Document::new(self.text.uri.clone(), content, self.text.encoding);
        Document { version: self.version, language_id: self.language_id.clone(), ..fresh }
    }
}

/// It never changes, so threads can share it, and each program is indexed at most once.
#[derive(Default)]
pub struct Workspace {
    pub documents: Vec<Document>,
    pub machine: Option<Machine>,
    pub encoding: Encoding,
    programs: OnceLock<Vec<Program>>,
}

/// An open document that no other includes, with all that it does include.
pub struct Program {
    pub main: Text,
    pub dialect: Dialect,
    pub index: Index,
    /// For each page of the index; `None` if it is built in.
    pub texts: Vec<Option<Text>>,
}

/// A document as a part of one program.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub program: &'a Program,
    pub page: usize,
    pub text: &'a Text,
}

impl Workspace {
    pub fn new(
        documents: Vec<Document>,
        machine: Option<Machine>,
        encoding: Encoding,
    ) -> Workspace {
        Workspace { documents, machine, encoding, programs: OnceLock::new() }
    }

    pub fn programs(&self) -> &[Program] {
        self.programs.get_or_init(|| {
            let mut programs: Vec<Program> = Vec::new();
            for document in &self.documents {
                if programs.iter().all(|it| it.view(&document.text.uri).is_none()) {
                    let program = self.program(&document.text, self.dialect(document));
                    programs.retain(|it| program.view(&it.main.uri).is_none());
                    programs.push(program);
                }
            }
            programs
        })
    }

    pub fn program(&self, main: &Text, dialect: Dialect) -> Program {
        let index = dialect.index(&main.file, &mut self.includes(main));
        let text = |page: &Page| self.text_of(&page.file).filter(|_| !page.is_built_in);
        Program {
            main: main.clone(),
            dialect,
            texts: index.pages.iter().map(text).collect(),
            index,
        }
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents.iter().find(|it| it.text.uri == *uri)
    }

    /// A document in each program that it is part of.
    pub fn views<'a>(&'a self, uri: &Uri) -> impl Iterator<Item = View<'a>> {
        self.programs().iter().filter_map(move |program| program.view(uri))
    }

    /// The word at a cursor, in a program that knows what it means.
    pub fn word_at(&self, at: &TextDocumentPositionParams) -> Option<(View<'_>, Mark)> {
        self.views(&at.text_document.uri).find_map(|view| {
            let mark = view.page().word_at(view.text.offset(at.position))?;
            view.program.index.kind_of(mark.meaning).map(|_| (view, mark))
        })
    }

    /// How the editor knows a file that a build has read, if it can.
    pub fn text_of(&self, file: &Arc<SourceFile>) -> Option<Text> {
        if let Some(open) = self.open_copy(file) {
            return Some(open.text.clone());
        }
        let path = Path::new(file.name());
        let real_path = path.canonicalize().ok().filter(|it| path.is_absolute() && it.is_file())?;
        let uri = uri::of_path(&real_path)?;
        Some(Text::new(uri, Arc::clone(file), self.encoding, false))
    }

    fn open_copy(&self, file: &SourceFile) -> Option<&Document> {
        self.documents.iter().find(|it| it.text.file.name() == file.name()).or_else(|| {
            let real_path = Path::new(file.name()).canonicalize().ok()?;
            self.documents.iter().find(|it| it.real_path.as_ref() == Some(&real_path))
        })
    }

    fn dialect(&self, document: &Document) -> Dialect {
        let text = &document.text;
        Dialect::of(&text.file, &mut self.includes(text), &document.language_id, self.machine)
    }

    fn includes(&self, main: &Text) -> impl Includes {
        Buffers { workspace: self, disk: includes_on_disk(&main.file, &Reach::Anywhere) }
    }
}

impl Program {
    pub fn view(&self, uri: &Uri) -> Option<View<'_>> {
        self.texts.iter().enumerate().find_map(|(page, text)| {
            text.as_ref().filter(|it| it.uri == *uri).map(|text| View { program: self, page, text })
        })
    }

    pub fn location(&self, at: Place) -> Option<Location> {
        Some(self.texts[at.page].as_ref()?.location(at.span))
    }
}

impl<'a> View<'a> {
    pub fn page(self) -> &'a Page {
        &self.program.index.pages[self.page]
    }
}

/// Finds files as a build does, but gives the editor's text for those that are open.
struct Buffers<'a, Disk> {
    workspace: &'a Workspace,
    disk: Disk,
}

impl<Disk: Includes> Includes for Buffers<'_, Disk> {
    fn read(&mut self, from: &SourceFile, path: &str) -> Result<Arc<SourceFile>, IncludeError> {
        let saved = self.disk.read(from, path)?;
        Ok(self.workspace.open_copy(&saved).map_or(saved, |open| Arc::clone(&open.text.file)))
    }
}
