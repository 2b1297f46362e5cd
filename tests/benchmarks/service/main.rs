//! What `POST /v1/mutants` takes: `cargo bench --bench service -- FILE`, on a source file of about 500 lines.
//!
//! Each client asks again as soon as it has its answer. Beside each figure stands that of `GET /healthz`, which is the cost
//! of the clients and of HTTP alone.

#![expect(clippy::print_stdout, reason = "a benchmark reports")]

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;

const TIME: Duration = Duration::from_secs(4);

fn main() {
    let file = PathBuf::from(
        std::env::args().skip(1).find(|argument| !argument.starts_with('-')).expect("give a file's absolute path"),
    );
    let (source, home) = (std::fs::read_to_string(&file).unwrap(), tempfile::tempdir().unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_xeric"));
    let mut server = command
        .args(["serve", "--listen=0"])
        .current_dir(&home)
        .env_remove("XERIC_TOKEN")
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut said = BufReader::new(server.stderr.take().unwrap()).lines();
    let url = said.find_map(|line| Some(line.unwrap().strip_prefix("listening on ")?.to_owned())).unwrap();

    let (path, lines) = (file.file_name().unwrap().to_str(), source.lines().count());
    let some = Vec::from_iter(lines / 2..lines / 2 + 40);
    println!("{lines} lines\n\n| request | clients | a second | median | 99th percentile |\n|---|---|---|---|---|");
    for (name, body) in [
        ("/healthz", None),
        ("40 lines", Some(json!({"path": path, "source": source, "lines": some}).to_string())),
        ("every line", Some(json!({"path": path, "source": source}).to_string())),
    ] {
        for clients in [1, 2, 8] {
            let mut times: Vec<Duration> = std::thread::scope(|scope| {
                let all = Vec::from_iter((0..clients).map(|_| scope.spawn(|| client(&url, body.as_deref()))));
                all.into_iter().flat_map(|client| client.join().unwrap()).collect()
            });
            times.sort();
            let rate = times.len() as f64 / TIME.as_secs_f64();
            println!(
                "| {name} | {clients} | {rate:.0} | {:.1?} | {:.1?} |",
                times[times.len() / 2],
                times[times.len() * 99 / 100]
            );
        }
    }
    server.kill().and_then(|()| server.wait()).unwrap();
}

fn client(url: &str, body: Option<&str>) -> Vec<Duration> {
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let ask = || {
        let started = Instant::now();
        let answer = body.map_or_else(
            || agent.get(format!("{url}/healthz")).call(),
            |body| agent.post(format!("{url}/v1/mutants")).send(body),
        );
        answer.unwrap().body_mut().read_to_vec().unwrap();
        started.elapsed()
    };
    ask();
    let started = Instant::now();
    std::iter::repeat_with(ask).take_while(|_| started.elapsed() < TIME).collect()
}
