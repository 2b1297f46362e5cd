//! Tests of the library with the bundled plugins and rules.

mod arid_nodes;
mod catalogue;
mod contexts;
mod facts;
mod harness;
mod hostile_rules;
mod idioms;
mod imports;
mod kinds;
mod languages;
mod layers;
mod operators;
mod properties;
mod repairs;
mod reverts;
mod rule_language;
mod runs;
mod versions;
