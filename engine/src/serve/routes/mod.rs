//! The routes. `engine/web/openapi.yaml` describes them, and they are a public contract.

mod audits;
mod cards;
mod feedback;
mod mutants;
mod pages;
mod rules;
mod runs;

use super::call::{Call, Outcome};
use super::service::Service;
use super::tokens::Role;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Get,
    Post,
}

type Answer = fn(&Service, &Call<'_>) -> Outcome;

pub struct Route {
    pub method: Method,
    pub path: &'static str,
    pub answer: Answer,
    pub most_bytes: usize,
    /// The least that a caller must have. One with none tells nothing of the project.
    pub role: Option<Role>,
    /// It neither computes nor reads the disk, and so need not wait behind those that do.
    pub is_instant: bool,
}

const fn get(path: &'static str, answer: Answer) -> Route {
    Route { method: Method::Get, path, answer, most_bytes: 0, role: Some(Role::Reviewer), is_instant: false }
}

const fn public(path: &'static str, answer: Answer) -> Route {
    Route { role: None, is_instant: true, ..get(path, answer) }
}

const fn post(path: &'static str, mebibytes: usize, answer: Answer) -> Route {
    Route { method: Method::Post, most_bytes: mebibytes << 20, ..get(path, answer) }
}

/// What a run needs.
const fn for_ci(route: Route) -> Route {
    Route { role: Some(Role::Ci), ..route }
}

pub const ROUTES: &[Route] = &[
    public("/", pages::index),
    public("/web/{id}", pages::file),
    public("/healthz", pages::health),
    public("/v1/openapi.json", pages::description),
    Route { is_instant: true, ..get("/metrics", pages::metrics) },
    get("/v1/status", pages::status),
    post("/v1/mutants", 16, mutants::mutants),
    for_ci(post("/v1/history", 64, mutants::history)),
    get("/v1/repositories", runs::repositories),
    get("/v1/runs", runs::list),
    for_ci(post("/v1/runs", 256, runs::add)),
    get("/v1/runs/{id}", runs::report),
    get("/v1/runs/{id}/findings", runs::findings),
    get("/v1/runs/{id}/view", runs::view),
    get("/v1/feedback", feedback::list),
    post("/v1/feedback", 1, feedback::add),
    post("/v1/feedback/withdraw", 1, feedback::withdraw),
    for_ci(get("/v1/feedback/export", feedback::export)),
    post("/v1/feedback/import", 256, feedback::import),
    get("/v1/stats", feedback::stats),
    get("/v1/scores", rules::scores),
    get("/v1/rules", rules::overview),
    get("/v1/rules/{id}", rules::rule),
    get("/v1/noise", rules::noise),
    get("/v1/suggestions", rules::suggestions),
    post("/v1/playground", 1, rules::playground),
    get("/v1/audits", audits::queue),
    post("/v1/audits", 1, audits::draw),
    get("/v1/corpus", audits::corpus),
];

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_description_has_just_the_routes_that_there_are() {
        let description = pages::openapi().unwrap();
        let paths = description["paths"].as_object().unwrap().iter();
        let described = paths
            .flat_map(|(path, methods)| methods.as_object().unwrap().keys().map(move |method| (&**path, &**method)));
        let served = ROUTES.iter().map(|route| (route.path, if route.method == Method::Get { "get" } else { "post" }));
        assert_eq!(
            BTreeSet::from_iter(described),
            served.filter(|(path, _)| !matches!(*path, "/" | "/web/{id}")).collect()
        );
    }
}
