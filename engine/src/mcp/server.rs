//! The tools as the protocol offers them. The only file that knows its SDK.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rmcp::handler::server::wrapper::Parameters;
use rmcp::model::{Implementation, ServerCapabilities, ServerConfig};
use rmcp::service::RequestContext;
use rmcp::{RoleServer, ServerHandler, ServiceExt, schemars, tool, tool_handler, tool_router};
use serde::Deserialize;
use tokio::sync::Mutex;

use super::tools;
use crate::feedback::Label;
use crate::run::Interrupt;
use crate::{Error, Project, fixing};

/// The most characters of one answer.
const LONGEST_ANSWER: usize = 8000;
const INSTRUCTIONS: &str = "xeric finds the lines of a change that the tests run but do not check. Call `run`. For each finding, \
    add the assertion or the input that it names to one of its tests, and call `try_mutant` to see it fixed. Do not change the \
    code under test to kill a mutant. If nobody would write that test, `answer` it as not-useful, and say why.";

#[derive(Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Run {
    /// The branch or commit to compare the working tree with. By default, the default branch.
    base: Option<String>,
    /// Take every line, and not only the changed ones.
    #[serde(default)]
    all: bool,
    /// Take only the files at or under these paths.
    #[serde(default)]
    paths: Vec<PathBuf>,
}

#[derive(Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct List {
    /// How many findings to pass over.
    #[serde(default)]
    offset: usize,
}

#[derive(Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct OneMutant {
    /// Its id, or the first digits of that.
    id: String,
}

#[derive(Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
enum Word {
    PleaseFix,
    NotUseful,
}

#[derive(Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Answer {
    /// The finding's id, or the first digits of that.
    id: String,
    label: Word,
    /// Why.
    note: Option<String>,
}

#[derive(Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Line {
    /// A source file of the project.
    path: PathBuf,
    /// From 1.
    line: u32,
}

#[derive(Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Rule {
    /// The text of one or more rules, as in an `.arid` file.
    rule: String,
    /// A source file of the project, to see what they match there.
    path: Option<PathBuf>,
}

#[derive(Clone)]
struct Server {
    folder: PathBuf,
    /// Held while the tests run.
    testing: Arc<Mutex<()>>,
}

/// An error is an answer too, which the protocol marks as one.
type Reply = Result<String, String>;

fn bounded(text: String) -> String {
    match text.char_indices().nth(LONGEST_ANSWER) {
        Some((end, _)) => format!("{}\n… (cut short)", &text[..end]),
        None => text,
    }
}

impl Server {
    /// The project is opened anew for each call, since its settings may have changed.
    async fn call(&self, work: impl FnOnce(&Project) -> Result<String, Error> + Send + 'static) -> Reply {
        let folder = self.folder.clone();
        let work = move || {
            Project::open(&folder).and_then(|project| work(&project)).map_err(|error| fixing::with_remedy(&error))
        };
        let reply = tokio::task::spawn_blocking(work).await.unwrap_or_else(|error| Err(error.to_string()));
        reply.map(bounded).map_err(bounded)
    }

    /// For a tool that runs the tests. Those stop if the call is cancelled.
    async fn test(
        &self,
        context: RequestContext<RoleServer>,
        work: impl FnOnce(&Project, &Interrupt) -> Result<String, Error> + Send + 'static,
    ) -> Reply {
        let (_turn, interrupt) = (self.testing.lock().await, Interrupt::default());
        let seen_by_work = interrupt.clone();
        let mut call = std::pin::pin!(self.call(move |project| work(project, &seen_by_work)));
        tokio::select! {
            reply = &mut call => return reply,
            () = context.ct.cancelled() => interrupt.raise(),
        }
        call.await
    }
}

#[tool_router]
impl Server {
    #[tool(
        description = "Mutate the changed lines, run the project's tests, and give the findings. It takes a few runs of the tests."
    )]
    async fn run(
        &self,
        Parameters(Run { base, all, paths }): Parameters<Run>,
        context: RequestContext<RoleServer>,
    ) -> Reply {
        self.test(context, move |project, interrupt| tools::run(project, base, all, &paths, interrupt)).await
    }

    #[tool(
        description = "List the findings of the last run that are still open. It runs no test.",
        annotations(read_only_hint = true)
    )]
    async fn list_findings(&self, Parameters(List { offset }): Parameters<List>) -> Reply {
        self.call(move |project| tools::list(project, offset)).await
    }

    #[tool(
        description = "Show one mutant: its edit, what its tests lack, and where those are.",
        annotations(read_only_hint = true)
    )]
    async fn show_finding(&self, Parameters(OneMutant { id }): Parameters<OneMutant>) -> Reply {
        self.call(move |project| tools::show(project, &id)).await
    }

    #[tool(description = "Run the tests, as they are now, on one mutant. Use it to see whether a finding is fixed.")]
    async fn try_mutant(
        &self,
        Parameters(OneMutant { id }): Parameters<OneMutant>,
        context: RequestContext<RoleServer>,
    ) -> Reply {
        self.test(context, move |project, interrupt| tools::try_mutant(project, &id, interrupt)).await
    }

    #[tool(
        description = "Answer a finding: please-fix if it shows a missing test, not-useful if nobody would write one."
    )]
    async fn answer(
        &self,
        Parameters(Answer { id, label, note }): Parameters<Answer>,
        context: RequestContext<RoleServer>,
    ) -> Reply {
        let label = if matches!(label, Word::PleaseFix) { Label::PleaseFix } else { Label::NotUseful };
        // An agent's answer must not pass for that of the person at the keyboard, or replace it.
        let by = context.client_info().map_or("agent".to_owned(), |client| format!("agent:{}", client.name));
        self.call(move |project| fixing::answer(project, &id, label, note, Some(&by))).await
    }

    #[tool(
        description = "Give the mutants of one line, and the rules that keep any from being tested.",
        annotations(read_only_hint = true)
    )]
    async fn explain_line(&self, Parameters(Line { path, line }): Parameters<Line>) -> Reply {
        self.call(move |project| tools::explain(project, &path, line)).await
    }

    #[tool(description = "Lint a rule and run its examples, without saving it.", annotations(read_only_hint = true))]
    async fn test_rule(&self, Parameters(Rule { rule, path }): Parameters<Rule>) -> Reply {
        self.call(move |project| tools::test_rule(project, &rule, path.as_deref())).await
    }
}

#[tool_handler]
impl ServerHandler for Server {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("xeric", env!("CARGO_PKG_VERSION")))
            .with_instructions(INSTRUCTIONS)
    }
}

/// Speaks the Model Context Protocol on stdio, about the project that a folder is in, until the client ends it.
pub fn serve(folder: &Path) -> Result<(), Error> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime
        .map_err(|error| Error::outside(format!("cannot start: {error}"), "the machine lacks threads or files"))?;
    let server = Server { folder: folder.to_owned(), testing: Arc::default() };
    let outcome = runtime.block_on(async {
        let service = server.serve(rmcp::transport::stdio()).await.map_err(|error| error.to_string())?;
        service.waiting().await.map(drop).map_err(|error| error.to_string())
    });
    // A read of stdin cannot be stopped, and must not hold the process.
    runtime.shutdown_background();
    outcome.map_err(|why| {
        Error::usage(
            format!("the client does not speak the Model Context Protocol: {why}"),
            "let an agent start `xeric mcp`",
        )
    })
}
