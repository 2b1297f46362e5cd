//! A loaded plugin, and the calls that it answers.

use std::path::Path;

use wasmtime::StoreLimits;
use wasmtime::component::{Component, Instance, InstancePre, Linker};
use xeric_base::{Edit, LineSet, Operator, RepoPath};
use xeric_parse::{Grammar, NodeData, NodeId, ParseError, Parser, Tree};

use crate::sandbox::{self, Sandbox};
use crate::wit::{mutator, parser};
use crate::{Fault, INTERFACE_VERSION, PluginError, cache, check, convert};

/// A compiled plugin. Cloning it is cheap.
#[derive(Clone)]
pub struct Plugin {
    name: String,
    pub(crate) component: InstancePre<StoreLimits>,
    mutator: mutator::GuestIndices,
}

/// What a plugin is told of one file.
pub struct Request<'a> {
    pub path: &'a RepoPath,
    pub tree: &'a Tree,
    pub lines: &'a LineSet,
    pub is_arid: &'a dyn Fn(NodeId) -> bool,
    /// The operators that the plugin's manifest adds to the standard ones.
    pub extra_operators: &'a [String],
}

/// A mutant as a plugin proposed it, checked.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Proposal {
    pub node: NodeId,
    pub edit: Edit,
    pub operator: Operator,
    /// What the node becomes: a new operator's text, or a word such as `left` or `removed`.
    pub change: String,
}

impl Plugin {
    /// Compiles a component, or takes it from the `cache` folder. Errors call it `name`.
    pub fn load(name: &str, wasm: &[u8], cache: Option<&Path>) -> Result<Self, PluginError> {
        let link = || {
            let engine = sandbox::engine()?;
            let component = cache::compile(engine, wasm, cache).map_err(|error| not_a_component(wasm, &error))?;
            check_interface(&component)?;
            let mismatch = |error: wasmtime::Error| Fault::Interface(format!("{error:#}"));
            let component = Linker::new(engine).instantiate_pre(&component).map_err(mismatch)?;
            let mutator = mutator::GuestIndices::new(&component).map_err(mismatch)?;
            Ok(Self { name: name.to_owned(), component, mutator })
        };
        link().map_err(|fault| PluginError { plugin: name.to_owned(), fault })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn error(&self, fault: Fault) -> PluginError {
        PluginError { plugin: self.name.clone(), fault }
    }

    /// The manifest, as YAML.
    pub fn describe(&self) -> Result<String, PluginError> {
        self.call("describe", 0, |store, instance| {
            self.mutator.load(&mut *store, instance)?.call_describe(store).map(Ok)
        })
    }

    pub fn propose(&self, request: &Request<'_>) -> Result<Vec<Proposal>, PluginError> {
        let file = convert::file(request);
        self.call(&format!("propose({})", request.path), file.source.len(), |store, instance| {
            let mutants = self.mutator.load(&mut *store, instance)?.call_propose(store, &file)?;
            Ok(mutants.map(|mutants| check::proposals(mutants, request)))
        })?
        .map_err(|cause| self.error(Fault::Call { call: format!("propose({})", request.path), cause }))
    }

    /// The parser that the plugin carries.
    pub fn parser(&self) -> Result<CarriedParser, PluginError> {
        let missing =
            |_| self.error(Fault::Interface("its manifest names no `grammar`, and it exports no parser".to_owned()));
        let exports = parser::GuestIndices::new(&self.component).map_err(missing)?;
        let vocabulary =
            |store: &mut Sandbox, instance: &Instance| exports.load(&mut *store, instance)?.call_vocabulary(store);
        let grammar = convert::grammar(self.call("vocabulary", 0, vocabulary)?);
        check::grammar(&grammar).map_err(|cause| self.error(Fault::Call { call: "vocabulary".to_owned(), cause }))?;
        Ok(CarriedParser { plugin: self.clone(), exports, grammar })
    }

    pub(crate) fn call<T>(
        &self,
        call: &str,
        source_len: usize,
        body: impl FnOnce(&mut Sandbox, &Instance) -> wasmtime::Result<Result<T, String>>,
    ) -> Result<T, PluginError> {
        sandbox::call(&self.component, source_len, body)
            .map_err(|cause| self.error(Fault::Call { call: call.to_owned(), cause }))
    }
}

fn not_a_component(wasm: &[u8], error: &wasmtime::Error) -> Fault {
    Fault::NotAComponent(match wasm {
        [0, b'a', b's', b'm', 1, 0, 0, 0, ..] => "it is a core module, which must first be wrapped as one".to_owned(),
        [0, b'a', b's', b'm', ..] => error.root_cause().to_string(),
        _ => "it is not wasm at all".to_owned(),
    })
}

fn check_interface(component: &Component) -> Result<(), Fault> {
    let (shape, engine) = (component.component_type(), component.engine());
    if let Some((import, _)) = shape.imports(engine).next() {
        return Err(Fault::Imports(import.to_owned()));
    }
    let version =
        shape.exports(engine).find_map(|(name, _)| name.strip_prefix("xeric:plugin/mutator@").map(str::to_owned));
    let version = version.ok_or_else(|| Fault::Interface("it does not export `xeric:plugin/mutator`".to_owned()))?;
    let numbers =
        |version: &str| version.split('.').take(2).map(|part| part.parse().unwrap_or(0)).collect::<Vec<u32>>();
    let (theirs, ours) = (numbers(&version), numbers(INTERFACE_VERSION));
    match theirs {
        theirs if theirs > ours => Err(Fault::TooNew(version)),
        theirs if theirs.first() < ours.first() => Err(Fault::TooOld(version)),
        _ => Ok(()),
    }
}

/// A parser that runs inside its plugin's sandbox.
pub struct CarriedParser {
    plugin: Plugin,
    exports: parser::GuestIndices,
    grammar: Grammar,
}

impl Parser for CarriedParser {
    fn grammar(&self) -> Grammar {
        self.grammar.clone()
    }

    fn parse(&self, source: &[u8]) -> Result<Vec<NodeData>, ParseError> {
        let nodes = sandbox::call(&self.plugin.component, source.len(), |store, instance| {
            self.exports.load(&mut *store, instance)?.call_parse(store, source)
        });
        let nodes: Vec<NodeData> = nodes.map_err(ParseError::Parser)?.into_iter().map(convert::node).collect();
        check::tree(&nodes, source.len(), &self.grammar).map_err(ParseError::Parser)?;
        Ok(nodes)
    }
}
