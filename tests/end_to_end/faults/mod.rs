//! The ways in which a mutation tool can give a wrong verdict, or do harm.

mod flaky;
mod inputs;
mod leaks;
mod outside;
mod packages;
mod probes;
mod readings;
mod safety;
pub mod shops;
mod signals;
mod staleness;
mod unseen;
