//! What each page's requests take on a large team's server: `cargo bench --bench team -- FOLDER [RUNS]`.
//!
//! The store is filled from the code in FOLDER, with 20,000 runs by default. Before each round of visits one more run and its votes
//! arrive, so no answer can simply be given again. Beside each page stands its first visit after the server has started.

#![expect(clippy::print_stdout, reason = "a benchmark reports")]

mod fill;

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use xeric::Project;
use xeric::feedback::Feedback;
use xeric::feedback::exchange::FullBatch;
use xeric::run::record::Submission;

use self::fill::{Code, FINDINGS_IN_A_RUN, REPOSITORIES, repository};

const ROUNDS: usize = 15;

struct Client {
    agent: ureq::Agent,
    url: String,
}

impl Client {
    /// With a body it is a POST.
    fn ask(&self, path: &str, body: Option<&Value>) -> Value {
        let url = format!("{}/v1/{path}", self.url);
        let answer =
            body.map_or_else(|| self.agent.get(&url).call(), |body| self.agent.post(&url).send(body.to_string()));
        serde_json::from_slice(
            &answer.unwrap_or_else(|error| panic!("{path}: {error}")).body_mut().read_to_vec().unwrap(),
        )
        .unwrap()
    }
}

type Request = (String, Option<Value>);

/// Each page, with the requests that it makes besides those of the header.
fn pages(rule: &str, run: usize, finding: &Value) -> Vec<(&'static str, Vec<Request>)> {
    let (get, name) = (|path: &str| (path.to_owned(), None), repository(run));
    let post = |path: &str, body: Value| (path.to_owned(), Some(body));
    let draft =
        json!({"rules": "rule a.b { match call and named(log.*) }", "language": "python", "source": "log.info(1)"});
    vec![
        ("Runs", vec![get("runs?limit=51")]),
        ("Runs, filtered so that none fits", vec![get(&format!("runs?limit=51&repository={name}&author=nobody"))]),
        ("A run", vec![get(&format!("runs/{}/view", run + 1))]),
        (
            "A vote",
            vec![post("feedback", json!({"id": finding, "label": "not-useful", "by": "a", "repository": name}))],
        ),
        ("Rules", vec![get("rules")]),
        ("Rules of one repository", vec![get(&format!("rules?repository={}", repository(0)))]),
        ("A rule", vec![get(&format!("rules/{rule}?limit=50"))]),
        ("Noise", vec![get("noise?limit=50"), get("suggestions?wait=false&limit=10")]),
        ("Audit queue", vec![get("audits?hides=false")]),
        ("An audit", vec![post("audits", json!({"rule": rule, "seed": run})), get(&format!("rules/{rule}?limit=0"))]),
        ("Playground", vec![get(&format!("rules/{rule}?draft=true&limit=0")), post("playground", draft)]),
    ]
}

fn keep(home: &Project, code: &Code, runs: std::ops::Range<usize>) {
    let mut answers = Vec::new();
    for (body, votes) in runs.map(|number| code.run(number)) {
        serde_json::from_value::<Submission>(body).unwrap().keep(home).unwrap();
        answers.extend(votes.answers);
    }
    Feedback::default().add_full(home, FullBatch::new(answers, Vec::new())).unwrap();
}

fn main() {
    let mut arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    let code = Code::read(&Project::open(arguments.next().expect("give a folder's absolute path").as_ref()).unwrap());
    let runs = arguments.next().map_or(20_000, |count| count.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let home = Project::open(folder.path()).unwrap();
    keep(&home, &code, 0..runs);
    println!("{REPOSITORIES} repositories, {runs} runs and {} votes, on {}", runs * FINDINGS_IN_A_RUN, code.describe());

    let mut command = Command::new(env!("CARGO_BIN_EXE_xeric"));
    command.args(["serve", "--listen=0"]).current_dir(&folder).env_remove("XERIC_TOKEN").stderr(Stdio::piped());
    let mut server = command.spawn().unwrap();
    let mut said = BufReader::new(server.stderr.take().unwrap()).lines();
    let url = said.find_map(|line| Some(line.unwrap().strip_prefix("listening on ")?.to_owned())).unwrap();
    let client = Client { agent: ureq::Agent::config_builder().proxy(None).build().into(), url };

    let (rule, mut times) = (code.busiest_rule(), Vec::<(&str, Vec<Duration>)>::new());
    for run in runs..=runs + ROUNDS {
        keep(&home, &code, run..run + 1);
        for (place, (page, requests)) in pages(rule, run, &code.run(run).0["cases"][0][0]["id"]).into_iter().enumerate()
        {
            let started = Instant::now();
            for (path, body) in ["status", "repositories"].map(|path| (path.to_owned(), None)).iter().chain(&requests) {
                client.ask(path, body.as_ref());
            }
            times.extend((place == times.len()).then_some((page, Vec::new())));
            times[place].1.push(started.elapsed());
        }
    }
    let stats = client.ask("rules", None);
    println!("The server has {} labels. The rule is {rule}.\n", stats["labels"]);
    let yardstick = times[0].1[1..].iter().min().copied().unwrap();
    println!("| page | median | slowest | median, in quickest visits of Runs | first visit |\n|---|---|---|---|---|");
    for (page, mut all) in times {
        let first = all.remove(0);
        all.sort();
        let (median, slowest) = (all[all.len() / 2], all[all.len() - 1]);
        println!("| {page} | {median:.0?} | {slowest:.0?} | {:.0} | {first:.1?} |", median.div_duration_f64(yardstick));
    }
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.id())).unwrap_or_default();
    status
        .lines()
        .filter(|line| line.starts_with("VmHWM"))
        .for_each(|line| println!("\nThe server's peak memory: {line}"));
    server.kill().and_then(|()| server.wait()).unwrap();
}
