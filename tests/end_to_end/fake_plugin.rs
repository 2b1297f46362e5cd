//! Plugins written straight in WebAssembly text against the WIT file, with no Rust and no SDK.

use wit_component::{ComponentEncoder, StringEncoding};

use crate::project::repository;

/// A plugin for `.toy` files, which it has parsed as Python.
pub const TOY: &str = "{language: toy, grammar: python, extensions: [toy]}";

/// Each function is the body of an export. It returns the address of its result, which it may build at 256.
pub struct FakePlugin<'a> {
    pub manifest: &'a str,
    pub propose: &'a str,
    pub parse: &'a str,
    pub version: &'a str,
}

impl Default for FakePlugin<'_> {
    fn default() -> Self {
        Self { manifest: TOY, propose: "unreachable", parse: "unreachable", version: "1.0.0" }
    }
}

/// Stores 32-bit words from an address on.
pub fn store(address: u32, words: &[u32]) -> String {
    (address..)
        .step_by(4)
        .zip(words)
        .map(|(at, word)| format!("(i32.store (i32.const {at}) (i32.const {word}))"))
        .collect()
}

/// A body that returns `ok` with a list of `count` items, of which the first have these words.
pub fn list_of(count: u32, words: &[u32]) -> String {
    format!("{} {} (i32.const 256)", store(256, &[0, 32768, count]), store(32768, words))
}

/// The words of a mutant of the root that puts `0` in the place of some bytes.
pub fn mutant(start: u32, end: u32) -> [u32; 9] {
    [0, start, end, 16, 1, 17, 3, 20, 4]
}

impl FakePlugin<'_> {
    pub fn build(&self) -> Vec<u8> {
        let Self { manifest, propose, parse, version } = self;
        let describe = store(256, &[1024, manifest.len() as u32]);
        // One named kind, `file`, and the unused first field.
        let vocabulary = store(256, &[0, 300, 1, 320, 1]) + &store(300, &[24, 4, 1]) + &store(320, &[0, 0]);
        let text = format!(
            r#"(module
                (memory (export "memory") 64)
                (global $free (mut i32) (i32.const 1048576))
                (data (i32.const 16) "0UOIzerofile")
                (data (i32.const 1024) {manifest:?})
                (func $recurse (result i32) (i32.add (call $recurse) (i32.const 1)))
                (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32)
                    (global.get $free)
                    (global.set $free (i32.and (i32.add (global.get $free) (i32.add (local.get 3) (i32.const 7))) (i32.const -8))))
                (func (export "xeric:plugin/mutator@{version}#describe") (result i32) {describe} (i32.const 256))
                (func (export "xeric:plugin/mutator@{version}#propose") (param {file}) (result i32) (local $i i32) {propose})
                (func (export "xeric:plugin/parser@{version}#vocabulary") (result i32) {vocabulary} (i32.const 256))
                (func (export "xeric:plugin/parser@{version}#parse") (param i32 i32) (result i32) {parse}))"#,
            file = "i32 ".repeat(14),
        );
        let wit = std::fs::read_to_string(repository().join("sdk/wit/plugin.wit")).unwrap();
        let mut resolve = wit_parser::Resolve::default();
        let package = resolve.push_str("plugin.wit", &wit.replace("@1.1.0", &format!("@{version}"))).unwrap();
        let world = resolve.select_world(&[package], Some("plugin")).unwrap();
        let mut module = wat::parse_str(text).unwrap();
        wit_component::embed_component_metadata(&mut module, &resolve, world, StringEncoding::UTF8).unwrap();
        ComponentEncoder::default().validate(true).module(&module).unwrap().encode().unwrap()
    }
}
