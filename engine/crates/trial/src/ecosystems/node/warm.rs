//! The shortcut of vitest and jest: the runner stays alive, and the mutants are behind a switch.

use std::path::PathBuf;

use xeric_parse::Role;

use super::scripts::{Run, Tool};
use crate::ecosystems::add_flags;
use crate::error::at;
use crate::process::Script;
use crate::quick::schema::{Dialect, Schema, Unit};
use crate::quick::{Order, Purpose, Ran, Reach, Session, Shortcut, Test, give_up, served, units};
use crate::server::Server;
use crate::suite::{Step, Suite};
use crate::worker::Worker;
use crate::{Trial, TrialError};

const HELPERS: [(&str, &str); 5] = [
    ("switch.cjs", include_str!("../../../helpers/node/switch.cjs")),
    ("serve.cjs", include_str!("../../../helpers/node/serve.cjs")),
    ("jest.cjs", include_str!("../../../helpers/node/jest.cjs")),
    ("jest-setup.cjs", include_str!("../../../helpers/node/jest-setup.cjs")),
    ("vitest.cjs", include_str!("../../../helpers/node/vitest.cjs")),
];
const VITEST_SETUP: &str = include_str!("../../../helpers/node/vitest-setup.mjs");
const DIALECT: Dialect = Dialect { switch: "xericAt", unit, preamble: "// @ts-nocheck\n" };
/// Both runners keep some memory from every run.
const MOST_RUNS: u32 = 500;

fn unit(trial: &Trial<'_>) -> Option<Unit> {
    if trial.node.ancestors().any(|node| node.kind() == "enum_declaration" || node.is(Role::Type)) {
        return None;
    }
    let is_value = |kind: &str| {
        matches!(
            kind,
            "binary_expression"
                | "unary_expression"
                | "call_expression"
                | "member_expression"
                | "subscript_expression"
                | "parenthesized_expression"
                | "await_expression"
                | "number"
                | "identifier"
                | "object"
        )
    };
    let statement =
        trial.node.lineage().find(|node| node.is(Role::Statement) && node.range().contains(trial.edit.range));
    // A bracket at the start of a statement would go on with the one before, where that has no semicolon.
    let value = units::expressions(trial)
        .find(|node| is_value(node.kind()))
        .filter(|node| statement.is_none_or(|own| own.range().start < node.range().start));
    let statement = statement.filter(|own| {
        !own.is(Role::Declaration) && !own.text().starts_with(b"super(") && own.kind() != "export_statement"
    });
    value.map(|node| (node.range(), &units::TERNARY)).or(statement.map(|node| (node.range(), &units::IF_ELSE)))
}

pub struct Warm<'t> {
    run: &'t Run,
    suite: &'t Suite,
    trials: &'t [&'t Trial<'t>],
    schema: Schema<'t>,
    /// From the root of a copy.
    files: Vec<PathBuf>,
    /// The server that listed them, with its copy.
    first: std::sync::Mutex<Option<(PathBuf, Server)>>,
}

impl<'t> Warm<'t> {
    pub fn new(
        run: &'t Run,
        worker: &mut Worker<'_>,
        suite: &'t Suite,
        trials: &'t [&'t Trial<'t>],
    ) -> Result<Self, TrialError> {
        let mut warm =
            Self { run, suite, trials, schema: Schema::new(&DIALECT, trials), files: Vec::new(), first: None.into() };
        warm.install(worker, Purpose::Judging)?;
        let (mut server, listing) = (warm.start(worker)?, worker.place().own.join("listed"));
        served::ask(&mut server, worker, &["list", &listing.to_string_lossy()])?;
        let files: Vec<PathBuf> =
            serde_json::from_slice(&std::fs::read(&listing).map_err(at(&listing))?).unwrap_or_default();
        let within: Result<_, _> =
            files.iter().map(|file| file.strip_prefix(worker.place().copy).map(PathBuf::from)).collect();
        warm.files = within.map_err(|_| give_up("some tests are outside the project", ""))?;
        warm.first = Some((worker.place().copy.to_owned(), server)).into();
        Ok(warm)
    }

    fn install(&self, worker: &mut Worker<'_>, purpose: Purpose) -> Result<(), TrialError> {
        // In the copy, where its import of vitest resolves.
        worker.add(&PathBuf::from(self.suite.folder().as_str()).join(".xeric-setup.mjs"), VITEST_SETUP)?;
        if purpose == Purpose::Judging { worker.lay(&self.schema) } else { Ok(()) }
    }

    fn start(&self, worker: &Worker<'_>) -> Result<Server, TrialError> {
        // jest does not transform what is in a folder of this name.
        let folder = worker.new_folder("helpers/node_modules")?;
        let mut files = HELPERS.into_iter().chain([("order", "{}")]);
        files.try_for_each(|(name, text)| std::fs::write(folder.join(name), text)).map_err(at(&folder))?;
        let mut environment = worker.environment(self.suite);
        let server = if self.run.tool == Tool::Jest { "jest.cjs" } else { "vitest.cjs" };
        let paths = [("_XERIC_SERVER", server), ("_XERIC_SWITCH", "switch.cjs"), ("_XERIC_ORDER", "order")];
        environment.extend(paths.map(|(variable, name)| (variable.into(), folder.join(name).into())));
        environment.extend(
            [("NODE_ENV".into(), "test".into())].into_iter().filter(|_| std::env::var_os("NODE_ENV").is_none()),
        );
        add_flags(
            &mut environment,
            "NODE_OPTIONS",
            &format!("--require {}", serde_json::json!(folder.join("switch.cjs"))),
        );
        let script = Script::Shell(self.run.with_program("\"$_XERIC_SERVER\""));
        let mut server = worker.serve(&Step { folder: self.suite.folder().clone(), script }, &environment)?;
        // So that its start does not count against the first run.
        served::ask(&mut server, worker, &["list", &folder.join("listed").to_string_lossy()]).map(|_| server)
    }
}

impl Shortcut for Warm<'_> {
    fn parts(&self) -> usize {
        self.files.len()
    }

    fn reach(&self, mutant: usize) -> Reach {
        self.schema.reach(mutant)
    }

    fn shares_state(&self) -> bool {
        self.run.tool == Tool::Vitest
    }

    fn can_confirm(&self) -> bool {
        true
    }

    fn open(&self, worker: &mut Worker<'_>, purpose: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        self.install(worker, purpose)?;
        let first = self.first.lock().ok().and_then(|mut first| first.take_if(|(copy, _)| copy == worker.place().copy));
        let server = first.map(|(_, server)| server).filter(|_| purpose == Purpose::Judging);
        Ok(Box::new(Runs { warm: self, purpose, server, count: 0, edited: None }))
    }
}

struct Runs<'s> {
    warm: &'s Warm<'s>,
    purpose: Purpose,
    server: Option<Server>,
    count: u32,
    /// The mutant that the server has seen as a plain edit.
    edited: Option<usize>,
}

impl Runs<'_> {
    fn ready(&mut self, worker: &Worker<'_>) -> Result<&mut Server, TrialError> {
        self.count += 1;
        match self.server.take().filter(|_| !self.count.is_multiple_of(MOST_RUNS)) {
            Some(server) => Ok(self.server.insert(server)),
            None => Ok(self.server.insert(self.warm.start(worker)?)),
        }
    }
}

impl Session for Runs<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError> {
        let file = serde_json::json!(worker.place().copy.join(&self.warm.files[part]).to_string_lossy()).to_string();
        served::survey(self.ready(worker)?, worker, &file, part)
    }

    fn run(&mut self, worker: &mut Worker<'_>, order: &Order<'_>) -> Result<Ran, TrialError> {
        let mut switch = order.mutant.and_then(|mutant| self.warm.schema.switch(mutant));
        if let (Purpose::Confirming, Some(mutant)) = (self.purpose, order.mutant) {
            worker.put(self.warm.trials[mutant])?;
            let earlier = self.edited.replace(mutant).filter(|earlier| *earlier != mutant);
            if let (Some(earlier), Some(server)) = (earlier, &mut self.server) {
                let [old, new] = [earlier, mutant].map(|own| {
                    serde_json::json!(self.warm.trials[own].path.under(worker.place().copy).to_string_lossy())
                        .to_string()
                });
                if served::ask(server, worker, &["forget", &old, &new])? != "done" {
                    self.server = None;
                }
            }
            switch = None;
        }
        self.ready(worker)?;
        served::run(
            &mut self.server,
            worker,
            &switch.map(|(site, variant)| format!("{site} {variant}")).unwrap_or_default(),
            order,
        )
    }
}
