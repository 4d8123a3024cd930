//! The conversation with the editor: its beginning and end, the documents, and who answers what.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{LogMessageParams, MessageType, ShowMessageParams};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json};
use smalliron_vm::machine_named;

use super::dialect::Machine;
use super::text::Encoding;
use super::workspace::{Document, Workspace};
use super::{checker, colours, completion, hover, navigation, rename, symbols, wire};

/// Serves until the editor says `exit` or goes. Says whether it had asked for a shutdown first.
pub fn serve() -> bool {
    let (incoming, mut waiting) = (wire::incoming(), VecDeque::new());
    let mut server = Server {
        stage: Stage::New,
        workspace: Arc::default(),
        checker: checker::start(),
        nests_symbols: false,
    };
    while let Some(message) = waiting.pop_front().or_else(|| incoming.recv().ok()) {
        waiting.extend(incoming.try_iter());
        match message {
            Message::Request(request) => server.request(request, &waiting),
            Message::Notification(it) if it.method == told::Exit::METHOD => break,
            Message::Notification(it) if server.stage == Stage::Serving => {
                let method = it.method.clone();
                if let Err(cause) = server.notification(it) {
                    let message = format!("{method} was ignored: {cause}");
                    wire::notify::<told::LogMessage>(LogMessageParams {
                        typ: MessageType::ERROR,
                        message,
                    });
                }
            }
            Message::Notification(_) | Message::Response(_) => {}
        }
    }
    server.stage == Stage::ShutDown
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    New,
    Serving,
    ShutDown,
}

struct Server {
    stage: Stage,
    workspace: Arc<Workspace>,
    checker: Sender<Arc<Workspace>>,
    nests_symbols: bool,
}

/// Why a request has no result.
#[derive(Debug, thiserror::Error)]
enum Unanswered {
    #[error("the first request must be `initialize`")]
    TooEarly,
    #[error("the server has been initialised already, or shut down")]
    TooLate,
    #[error("the request was cancelled")]
    Cancelled,
    #[error("the document has changed since")]
    Outdated,
    #[error("there is no method `{0}`")]
    Method(String),
    #[error("the parameters are wrong: {0}")]
    Parameters(#[from] serde_json::Error),
    #[error(transparent)]
    Rename(#[from] rename::Refusal),
    #[error("the server has a bug; its standard error says where")]
    Bug,
}

impl Unanswered {
    fn code(&self) -> ErrorCode {
        match self {
            Unanswered::TooEarly => ErrorCode::ServerNotInitialized,
            Unanswered::TooLate => ErrorCode::InvalidRequest,
            Unanswered::Cancelled => ErrorCode::RequestCanceled,
            Unanswered::Outdated => ErrorCode::ContentModified,
            Unanswered::Method(_) => ErrorCode::MethodNotFound,
            Unanswered::Parameters(_) => ErrorCode::InvalidParams,
            Unanswered::Rename(_) => ErrorCode::RequestFailed,
            Unanswered::Bug => ErrorCode::InternalError,
        }
    }
}

impl Server {
    fn request(&mut self, request: Request, waiting: &VecDeque<Message>) {
        let id = request.id.clone();
        let answer = still_wanted(&request, waiting).and_then(|()| {
            catch_unwind(AssertUnwindSafe(|| self.answer(request))).unwrap_or(Err(Unanswered::Bug))
        });
        wire::send(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err(why) => Response::new_err(id, why.code() as i32, why.to_string()),
        });
    }

    fn answer(&mut self, Request { method, params, .. }: Request) -> Result<Value, Unanswered> {
        match (self.stage, &*method) {
            (Stage::New, asked::Initialize::METHOD) => return Ok(self.initialize(&params)),
            (Stage::New, _) => return Err(Unanswered::TooEarly),
            (Stage::ShutDown, _) | (_, asked::Initialize::METHOD) => {
                return Err(Unanswered::TooLate);
            }
            _ => {}
        }
        match &*method {
            asked::Shutdown::METHOD => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            asked::HoverRequest::METHOD => self.ask(params, hover::hover),
            asked::Completion::METHOD => self.ask(params, completion::complete),
            asked::GotoDefinition::METHOD => self.ask(params, navigation::definition),
            asked::References::METHOD => self.ask(params, navigation::references),
            asked::DocumentHighlightRequest::METHOD => self.ask(params, navigation::highlights),
            asked::DocumentSymbolRequest::METHOD if self.nests_symbols => {
                self.ask(params, symbols::nested)
            }
            asked::DocumentSymbolRequest::METHOD => self.ask(params, symbols::flat),
            asked::WorkspaceSymbolRequest::METHOD => self.ask(params, symbols::matching),
            asked::SemanticTokensFullRequest::METHOD => self.ask(params, colours::colours),
            asked::PrepareRenameRequest::METHOD => {
                Ok(json!(rename::prepare(&self.workspace, &from_value(params)?)?))
            }
            asked::Rename::METHOD => {
                Ok(json!(rename::rename(&self.workspace, &from_value(params)?)?))
            }
            _ => Err(Unanswered::Method(method)),
        }
    }

    fn ask<P: DeserializeOwned, R: Serialize>(
        &self,
        parameters: Value,
        handler: fn(&Workspace, &P) -> R,
    ) -> Result<Value, Unanswered> {
        Ok(json!(handler(&self.workspace, &from_value(parameters)?)))
    }

    /// Only what is needed is read, so that an oddity among a client's capabilities does no harm.
    fn initialize(&mut self, parameters: &Value) -> Value {
        let client = &parameters["capabilities"];
        let offered = client["general"]["positionEncodings"].as_array();
        let (encoding, name) = match offered {
            Some(offered) if offered.contains(&json!("utf-8")) => (Encoding::Utf8, "utf-8"),
            _ => (Encoding::Utf16, "utf-16"),
        };
        self.stage = Stage::Serving;
        self.nests_symbols =
            client["textDocument"]["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true;
        let machine = machine_in(&parameters["initializationOptions"]).flatten();
        self.workspace = Arc::new(Workspace::new(Vec::new(), machine, encoding));
        json!({
            "serverInfo": { "name": "iron", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": name,
                "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::FULL, "save": true },
                "hoverProvider": true,
                "completionProvider": { "triggerCharacters": completion::TRIGGERS },
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "renameProvider": { "prepareProvider": true },
                "semanticTokensProvider": { "legend": colours::legend(), "full": true },
            },
        })
    }

    fn notification(
        &mut self,
        Notification { method, params }: Notification,
    ) -> serde_json::Result<()> {
        let Workspace { mut machine, encoding, .. } = *self.workspace;
        let mut documents = self.workspace.documents.clone();
        match &*method {
            told::DidOpenTextDocument::METHOD => {
                let item =
                    from_value::<lsp_types::DidOpenTextDocumentParams>(params)?.text_document;
                documents.retain(|it| it.text.uri != item.uri);
                let document = documents.push_mut(Document::new(item.uri, &item.text, encoding));
                (document.version, document.language_id) = (Some(item.version), item.language_id);
            }
            told::DidChangeTextDocument::METHOD => {
                let change: lsp_types::DidChangeTextDocumentParams = from_value(params)?;
                if change.content_changes.iter().any(|it| it.range.is_some()) {
                    return Err(serde::de::Error::custom("a change must hold the whole text"));
                }
                let open = documents.iter_mut().find(|it| it.text.uri == change.text_document.uri);
                if let (Some(document), Some(last)) = (open, change.content_changes.last()) {
                    *document = document.with(&last.text);
                    document.version = Some(change.text_document.version);
                }
            }
            told::DidCloseTextDocument::METHOD => {
                let closed =
                    from_value::<lsp_types::DidCloseTextDocumentParams>(params)?.text_document;
                documents.retain(|it| it.text.uri != closed.uri);
            }
            told::DidChangeConfiguration::METHOD => {
                machine = machine_in(&params["settings"]).unwrap_or(machine);
            }
            told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => {
                documents.iter_mut().for_each(Document::find_on_disk);
            }
            _ => return Ok(()),
        }
        self.workspace = Arc::new(Workspace::new(documents, machine, encoding));
        let _ = self.checker.send(Arc::clone(&self.workspace));
        Ok(())
    }
}

/// Passes over what the editor no longer wants, so that a backlog clears at once.
fn still_wanted(request: &Request, waiting: &VecDeque<Message>) -> Result<(), Unanswered> {
    let uri = |parameters: &Value| parameters["textDocument"]["uri"].clone();
    for later in waiting {
        let Message::Notification(Notification { method, params }) = later else { continue };
        if method == told::Cancel::METHOD && params["id"] == json!(request.id) {
            return Err(Unanswered::Cancelled);
        } else if method == told::DidChangeTextDocument::METHOD
            && request.method == asked::SemanticTokensFullRequest::METHOD
            && uri(params) == uri(&request.params)
        {
            return Err(Unanswered::Outdated);
        }
    }
    Ok(())
}

/// The setting `machine`, alone or in the section `iron`, if it is there at all.
fn machine_in(settings: &Value) -> Option<Option<Machine>> {
    let name = settings.get("iron").unwrap_or(settings).get("machine")?;
    let name = name.as_str().filter(|name| !matches!(*name, "" | "auto"));
    let complain = |error: smalliron_vm::Error| {
        let message = format!("the setting `machine` is ignored: {error}");
        wire::notify::<told::ShowMessage>(ShowMessageParams { typ: MessageType::WARNING, message });
    };
    Some(name.and_then(|name| machine_named(name).map_err(complain).ok()))
}
