//! Takes the editor's messages. A file belongs to the project that its folder is in, so one server can have several.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    CodeActionParams, DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    DocumentFormattingParams, ExecuteCommandParams, TextDocumentPositionParams, Uri,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use xeric_base::text;

use super::document::{Document, path_of, uri_of};
use super::rule_file::{self, RuleDocument};
use super::workspace::Workspace;
use super::{completion, source_file};
use crate::feedback::Label;
use crate::{Error, Project, fixing};

/// Diagnostics wait for a pause this long in the editor's messages. It is also how often the findings are looked at.
const PAUSE: Duration = Duration::from_millis(150);

#[derive(Default)]
struct Server {
    documents: BTreeMap<PathBuf, Document>,
    /// By their homes.
    workspaces: BTreeMap<PathBuf, Workspace>,
    /// For each folder that has been asked about, its project's home.
    homes: BTreeMap<PathBuf, PathBuf>,
    /// The files whose diagnostics are out of date, and those that have some.
    outdated: BTreeSet<PathBuf>,
    marked: BTreeMap<PathBuf, Uri>,
    /// It is shown once, and not at each keystroke.
    last_trouble: String,
}

fn read<T: DeserializeOwned>(params: Value) -> Result<T, Error> {
    serde_json::from_value(params).map_err(|error| {
        Error::usage(format!("the editor's message is malformed: {error}"), "check the editor's client")
    })
}

fn is_rule_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("arid"))
}

impl Server {
    fn open_workspace(&mut self, folder: &Path) -> Result<PathBuf, Error> {
        if let Some(home) = self.homes.get(folder) {
            return Ok(home.clone());
        }
        let existing = folder.ancestors().find(|folder| folder.is_dir()).unwrap_or(folder);
        let mut project = Project::open(existing)?;
        // Without git, nothing else says that a file's project begins further up.
        let outer = self.workspaces.keys().rfind(|home| project.tree.git().is_none() && folder.starts_with(home));
        if let Some(home) = outer {
            project = self.workspaces[home].project.clone();
        }
        let home = project.path("");
        if !self.workspaces.contains_key(&home) {
            self.workspaces.insert(home.clone(), Workspace::new(project)?);
        }
        self.homes.insert(folder.to_owned(), home.clone());
        Ok(home)
    }

    fn workspace_of(&mut self, file: &Path) -> Result<PathBuf, Error> {
        self.open_workspace(file.parent().unwrap_or(file))
    }

    fn set_text(&mut self, uri: Uri, text: Option<&str>) {
        let Some(path) = path_of(&uri) else { return };
        match text {
            Some(text) => self.documents.insert(path.clone(), Document::new(uri, text)),
            None => self.documents.remove(&path),
        };
        self.outdated.insert(path);
    }

    fn hear(&mut self, Notification { method, params }: Notification) -> Result<(), Error> {
        match method.as_str() {
            "textDocument/didOpen" => {
                let opened = read::<DidOpenTextDocumentParams>(params)?.text_document;
                self.set_text(opened.uri, Some(&opened.text));
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document, content_changes } = read(params)?;
                content_changes
                    .last()
                    .into_iter()
                    .for_each(|all| self.set_text(text_document.uri.clone(), Some(&all.text)));
            }
            "textDocument/didClose" => {
                self.set_text(read::<DidCloseTextDocumentParams>(params)?.text_document.uri, None)
            }
            // The other rule files may use what this one defines.
            "textDocument/didSave" => {
                self.outdated.extend(self.documents.keys().filter(|path| is_rule_file(path)).cloned())
            }
            _ => {}
        }
        Ok(())
    }

    /// The answer for a file that the editor has open; for any other, null.
    fn about(
        &mut self,
        uri: &Uri,
        answer: impl FnOnce(&Workspace, &Path, &Document) -> Result<Value, Error>,
    ) -> Result<Value, Error> {
        let Some(path) = path_of(uri).filter(|path| self.documents.contains_key(path)) else { return Ok(Value::Null) };
        let home = self.workspace_of(&path)?;
        answer(&self.workspaces[&home], &path, &self.documents[&path])
    }

    /// `None` for a method that it does not know.
    fn answer(&mut self, method: &str, params: Value) -> Result<Option<Value>, Error> {
        Ok(Some(match method {
            "textDocument/hover" | "textDocument/completion" | "textDocument/definition" => {
                let TextDocumentPositionParams { text_document, position } = read(params)?;
                self.about(&text_document.uri, |workspace, path, document| {
                    let hover = |found: Option<(String, _)>| {
                        json!(found.map(
                            |(text, range)| json!({"contents": {"kind": "markdown", "value": text}, "range": range})
                        ))
                    };
                    if !is_rule_file(path) {
                        let path = workspace.path_of(path).filter(|_| method.ends_with("hover"));
                        let found = path.map(|path| source_file::hover(workspace, &path, document, position));
                        return Ok(hover(found.transpose()?.flatten()));
                    }
                    let file = RuleDocument::new(workspace, path, document)?;
                    Ok(match method {
                        "textDocument/hover" => hover(file.hover(position)),
                        "textDocument/completion" => json!(completion::complete(&file, position)),
                        _ => json!(file.definition(position)),
                    })
                })?
            }
            "textDocument/formatting" => {
                let uri = read::<DocumentFormattingParams>(params)?.text_document.uri;
                self.about(&uri, |_, path, document| {
                    Ok(json!(is_rule_file(path).then(|| rule_file::format(document))))
                })?
            }
            "textDocument/codeAction" => {
                let CodeActionParams { text_document, range, .. } = read(params)?;
                self.about(&text_document.uri, |workspace, path, document| {
                    Ok(json!(
                        workspace.path_of(path).map(|path| source_file::actions(workspace, &path, document, range))
                    ))
                })?
            }
            "workspace/executeCommand" => {
                let ExecuteCommandParams { command, arguments, .. } = read(params)?;
                if command != source_file::ANSWER {
                    return Ok(None);
                }
                let (uri, id, label): (Uri, String, Label) = read(arguments.into())?;
                self.about(&uri, |workspace, _, _| {
                    Ok(json!(fixing::answer(&workspace.project, &id, label, None, None)?))
                })?
            }
            _ => return Ok(None),
        }))
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        match self.answer(&method, params) {
            Ok(Some(result)) => Response::new_ok(id, result),
            Ok(None) => {
                Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("xeric does not know {method}"))
            }
            Err(error) => Response::new_err(id, ErrorCode::RequestFailed as i32, fixing::with_remedy(&error)),
        }
    }

    /// A source file that is not open is read from the disk.
    fn diagnose(&mut self, path: &Path) -> Result<Option<Notification>, Error> {
        let home = self.workspace_of(path)?;
        let (workspace, open) = (&self.workspaces[&home], self.documents.get(path));
        let saved = || Some(Document::new(uri_of(path)?, &text::display(&std::fs::read(path).ok()?)));
        let saved = (open.is_none() && !is_rule_file(path)).then(saved).flatten();
        let document = open.or(saved.as_ref());
        let diagnostics = match (document, workspace.path_of(path)) {
            (Some(document), _) if is_rule_file(path) => RuleDocument::new(workspace, path, document)?.diagnostics()?,
            (Some(document), Some(path)) => source_file::diagnostics(workspace, &path, document),
            _ => Vec::new(),
        };
        let earlier = self.marked.remove(path);
        let Some(uri) = document.map(|document| document.uri.clone()).or(earlier) else { return Ok(None) };
        self.marked.extend((!diagnostics.is_empty()).then(|| (path.to_owned(), uri.clone())));
        Ok(Some(Notification::new(
            "textDocument/publishDiagnostics".to_owned(),
            json!({"uri": uri, "diagnostics": diagnostics}),
        )))
    }

    /// The diagnostics that have changed.
    fn catch_up(&mut self) -> Vec<Result<Notification, Error>> {
        let mut news = Vec::new();
        for path in self.outdated.clone() {
            // A failure comes again below.
            let _ = self.workspace_of(&path);
        }
        for workspace in self.workspaces.values_mut() {
            match workspace.refresh() {
                Ok(false) => continue,
                outcome => news.extend(outcome.err().map(Err)),
            }
            let files = workspace.findings.iter().map(|own| own.mutant.path.under(workspace.project.tree.root()));
            self.outdated.extend(files.chain(self.marked.keys().cloned()));
        }
        news.extend(std::mem::take(&mut self.outdated).iter().filter_map(|path| self.diagnose(path).transpose()));
        news
    }

    fn tell_of(&mut self, error: &Error) -> Option<Notification> {
        let message = format!("xeric: {}", fixing::with_remedy(error));
        let is_new = std::mem::replace(&mut self.last_trouble, message.clone()) != message;
        is_new.then(|| Notification::new("window/showMessage".to_owned(), json!({"type": 1, "message": message})))
    }

    fn run(&mut self, connection: &Connection) -> Result<(), lsp_server::ProtocolError> {
        let capabilities = json!({
            "textDocumentSync": {"openClose": true, "change": 1, "save": true},
            "hoverProvider": true,
            "completionProvider": {"triggerCharacters": ["@"]},
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "codeActionProvider": true,
            "executeCommandProvider": {"commands": [source_file::ANSWER]},
        });
        let (id, given) = connection.initialize_start()?;
        let about = json!({"name": "xeric", "version": env!("CARGO_PKG_VERSION")});
        connection.initialize_finish(id, json!({"capabilities": capabilities, "serverInfo": about}))?;
        let root = [&given["workspaceFolders"][0]["uri"], &given["rootUri"]]
            .into_iter()
            .find_map(|uri| path_of(&read(uri.clone()).ok()?));
        let opened = root.or_else(|| std::env::current_dir().ok()).map(|root| self.open_workspace(&root));
        let mut news = Vec::from_iter(opened.and_then(Result::err).map(Err));
        loop {
            for piece in news.drain(..).filter_map(|piece| piece.map_or_else(|error| self.tell_of(&error), Some)) {
                // If the editor has gone, the next wait says so.
                let _ = connection.sender.send(piece.into());
            }
            match connection.receiver.recv_timeout(PAUSE) {
                Ok(Message::Request(request)) if connection.handle_shutdown(&request)? => return Ok(()),
                Ok(Message::Request(request)) => {
                    news = self.catch_up();
                    let _ = connection.sender.send(self.respond(request).into());
                }
                Ok(Message::Notification(notification)) => news.extend(self.hear(notification).err().map(Err)),
                Ok(Message::Response(_)) => {}
                Err(wait) if wait.is_timeout() => news = self.catch_up(),
                Err(_) => return Ok(()),
            }
        }
    }
}

/// Speaks the Language Server Protocol on stdio, until the editor ends it.
pub fn serve() -> Result<(), Error> {
    let (connection, threads) = Connection::stdio();
    let outcome = Server::default().run(&connection).map_err(|error| error.to_string());
    drop(connection);
    outcome.and_then(|()| threads.join().map_err(|error| error.to_string())).map_err(|why| {
        Error::usage(
            format!("the editor does not speak the Language Server Protocol: {why}"),
            "let an editor start `xeric lsp`",
        )
    })
}
