//! Carries requests to the routes. Only this file and `connections.rs` know axum and tokio.

use std::collections::HashMap;
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::{Query, RawPathParams, Request};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, on};

use super::call::{Call, Outcome, Reply};
use super::connections::{self, Peer};
use super::guard::Visitor;
use super::routes::{Method, ROUTES, Route};
use super::service::Service;
use crate::run::Interrupt;

/// For a body to arrive, and for the requests under way at a shutdown.
const PATIENCE: Duration = Duration::from_secs(30);
const HEADERS: [(&str, &str); 4] = [
    (
        "content-security-policy",
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let challenge = (status == StatusCode::UNAUTHORIZED).then_some([("www-authenticate", "Bearer")]);
        (status, HEADERS, [("content-type", self.kind)], challenge, self.body).into_response()
    }
}

async fn answer(service: Arc<Service>, route: &'static Route, id: String, request: Request) -> Outcome {
    let (head, body) = request.into_parts();
    let header = |name: &str| head.headers.get(name).map(|value| str::from_utf8(value.as_bytes()).unwrap_or_default());
    // A proxy that adds its header and leaves the client's would have two.
    let user_header = service.guard.proxy.as_ref().map(|proxy| proxy.header.as_str());
    let user = user_header.filter(|name| head.headers.get_all(*name).iter().count() == 1).and_then(header);
    let visitor = Visitor {
        peer: head.extensions.get::<Peer>().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.0),
        host: header("host"),
        origin: header("origin"),
        authorization: header("authorization"),
        user,
    };
    let caller = service.guard.check(&visitor, route.role)?;

    let too_large = || {
        Reply::refusal(
            413,
            format!("the body is cut short, or past this route's limit of {} MiB", route.most_bytes >> 20),
            "send less at a time",
        )
    };
    if header("content-length")
        .and_then(|length| length.parse::<usize>().ok())
        .is_some_and(|length| length > route.most_bytes)
    {
        return Err(too_large());
    }
    let body = tokio::time::timeout(PATIENCE, axum::body::to_bytes(body, route.most_bytes)).await;
    let body = body
        .map_err(|_| Reply::refusal(408, "the body did not arrive in time", "send it again"))?
        .map_err(|_| too_large())?;
    let query = Query::<HashMap<String, String>>::try_from_uri(&head.uri).map(|query| query.0).unwrap_or_default();
    let work = move || (route.answer)(&service, &Call { id, query, body: &body, caller });
    let done = if route.is_instant { Ok(work()) } else { tokio::task::spawn_blocking(work).await };
    done.map_err(|_| Reply::refusal(500, "xeric has a fault of its own here", "the server's output says where"))?
}

fn router(service: &Arc<Service>) -> Router {
    let add = |router: Router, route: &'static Route| {
        let service = Arc::clone(service);
        let handle = move |parameters: RawPathParams, request: Request| async move {
            let (started, id) = (Instant::now(), parameters.iter().map(|(_, value)| value).collect());
            let (Ok(reply) | Err(reply)) = answer(Arc::clone(&service), route, id, request).await;
            service.metrics.count_request(route.path, reply.status, started.elapsed());
            reply
        };
        router.route(
            route.path,
            on(if route.method == Method::Get { MethodFilter::GET } else { MethodFilter::POST }, handle),
        )
    };
    let refuse =
        |status, what| move || async move { Reply::refusal(status, what, "/v1/openapi.json lists the routes") };
    let router = ROUTES.iter().fold(Router::new(), add);
    router
        .fallback(refuse(404, "there is no such route"))
        .method_not_allowed_fallback(refuse(405, "this route takes another method"))
}

pub fn serve(listener: std::net::TcpListener, service: &Arc<Service>, interrupt: Interrupt) -> std::io::Result<()> {
    // Requests are bound by the processor, and each thread keeps memory of its own.
    let threads = 2 * std::thread::available_parallelism().map_or(2, usize::from);
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .max_blocking_threads(threads)
        .enable_all()
        .build()?;
    let interrupted = |interrupt: Interrupt| async move {
        while interrupt.check().is_ok() {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    };
    listener.set_nonblocking(true)?;
    runtime.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?;
        tokio::select! {
            () = connections::accept(listener, router(service), interrupted(interrupt.clone())) => Ok(()),
            () = async { interrupted(interrupt).await; tokio::time::sleep(PATIENCE).await } => Ok(()),
        }
    })
}
