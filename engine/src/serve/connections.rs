//! Accepts connections, and limits their number and the time that they may take over a request's head.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinHandle;

/// For the head of a request to arrive. It is also how long an idle connection stays open.
const HEAD_TIME: Duration = Duration::from_secs(10);
const MOST_CONNECTIONS: u64 = 1000;

/// The address that a request has come from.
#[derive(Clone, Copy)]
pub struct Peer(pub IpAddr);

/// In the order in which connections are closed to make room. One that is `Working` never is.
#[derive(Clone, Copy)]
enum Activity {
    Silent,
    Answered,
    Working,
}

struct Connection {
    activity: Arc<AtomicU8>,
    task: JoinHandle<()>,
}

/// Half the files that the process may open, so that the store and the rules have theirs.
fn most_connections() -> usize {
    #[cfg(unix)]
    let files = rustix::process::getrlimit(rustix::process::Resource::Nofile).current;
    #[cfg(not(unix))]
    let files: Option<u64> = None;
    files.map_or(MOST_CONNECTIONS, |files| (files / 2).min(MOST_CONNECTIONS)) as usize
}

/// Closes the oldest of those that do the least. Returns whether there was one.
async fn make_room(open: &mut Vec<Connection>) -> bool {
    let activities = open.iter().map(|own| own.activity.load(Ordering::Relaxed)).zip(0..);
    let Some((_, place)) = activities.filter(|(activity, _)| *activity != Activity::Working as u8).min() else {
        return false;
    };
    let task = open.remove(place).task;
    task.abort();
    // Only then is its socket closed.
    drop(task.await);
    true
}

fn start(stream: TcpStream, peer: Peer, router: Router, mut stopping: watch::Receiver<bool>) -> Connection {
    drop(stream.set_nodelay(true));
    let (router, activity) = (TowerToHyperService::new(router), Arc::new(AtomicU8::new(Activity::Silent as u8)));
    let shared = Arc::clone(&activity);
    let service = service_fn(move |mut request: hyper::Request<hyper::body::Incoming>| {
        request.extensions_mut().insert(peer);
        shared.store(Activity::Working as u8, Ordering::Relaxed);
        let (answer, activity) = (router.call(request), Arc::clone(&shared));
        async move {
            let answer = answer.await;
            activity.store(Activity::Answered as u8, Ordering::Relaxed);
            answer
        }
    });
    let task = tokio::spawn(async move {
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(HEAD_TIME);
        let mut connection = std::pin::pin!(http.serve_connection(TokioIo::new(stream), service));
        tokio::select! {
            _ = connection.as_mut() => return,
            _ = stopping.changed() => connection.as_mut().graceful_shutdown(),
        }
        drop(connection.await);
    });
    Connection { activity, task }
}

/// Returns once `stop` has come, and the requests under way have their answers.
pub async fn accept(listener: TcpListener, router: Router, stop: impl Future<Output = ()>) {
    let (mut stop, (stopper, stopping)) = (std::pin::pin!(stop), watch::channel(false));
    let (mut open, most) = (Vec::<Connection>::new(), most_connections());
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = stop.as_mut() => break,
        };
        open.retain(|connection| !connection.task.is_finished());
        match accepted {
            Ok((stream, address)) => {
                if open.len() < most || make_room(&mut open).await {
                    open.push(start(stream, Peer(address.ip()), router.clone(), stopping.clone()));
                }
                // Lets the new one read its request, before a flood of others can push it out.
                tokio::task::yield_now().await;
            }
            // Perhaps the system has no files left.
            Err(_) => tokio::time::sleep(Duration::from_millis(20)).await,
        }
    }
    drop(listener);
    stopper.send_replace(true);
    for connection in open {
        drop(connection.task.await);
    }
}
