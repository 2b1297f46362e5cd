//! Tests of the library with the bundled plugins and rules, on source held in memory.

mod arid_nodes;
mod bundled_rules;
mod harness;
mod operators;
mod properties;
mod rule_language;
