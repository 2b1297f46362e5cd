//! Rules and plugins change under load.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::json;

use super::Server;
use crate::fake_plugin::{FakePlugin, list_of, mutant};
use crate::project::{Project, plain, wait_until};

const LINES: u32 = 7;

/// The rule hides one line of the Python, and the plugin mutates one byte of a toy. Every snapshot has a comment of its own.
/// `SWAPS=200` makes it a longer soak.
#[test]
fn eight_clients_get_answers_true_to_their_snapshot_through_every_swap() {
    let swaps: u32 = std::env::var("SWAPS").map_or(30, |count| count.parse().unwrap());
    let project = Project::new(&[]);
    let server = Server::of(&project);
    let python: String = (1..=LINES).map(|line| format!("note{line}(a + 1)\n")).collect();
    let requests = [json!({"path": "a.py", "source": python}), json!({"path": "a.toy", "source": "abcdefghij\n"})];
    let (is_over, mut expected, mut memory) = (AtomicBool::new(false), BTreeMap::new(), Vec::new());
    let client = || {
        let mut seen = BTreeSet::new();
        for (kind, request) in requests.iter().enumerate().cycle().take_while(|_| !is_over.load(Ordering::Relaxed)) {
            let answer = server.post("/v1/mutants", request);
            let fact = [&answer["suppressed"][0]["line"], &answer["mutants"][0]["start_byte"]][kind].as_u64();
            seen.insert((plain(&answer["snapshot"]), kind, fact));
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        seen
    };
    let mut swap_all = || {
        let mut facts = [None; 2];
        for swap in 0..swaps {
            let before = server.get("/v1/status");
            expected.insert(plain(&before["snapshot"]), facts);
            // Of each ten swaps, the fourth breaks the rule and the eighth the plugin; the next mends each.
            let (number, is_broken) = (swap % LINES + 1, matches!(swap % 10, 3 | 7));
            if matches!(swap % 10, 1 | 5 | 7 | 8) {
                let manifest = format!("{{language: toy, grammar: python, extensions: [toy]}} # {swap}");
                let wasm = FakePlugin {
                    manifest: &manifest,
                    propose: &list_of(1, &mutant(number, number + 1)),
                    ..FakePlugin::default()
                }
                .build();
                project.save(".xeric/plugins/toy.wasm", &wasm[..if is_broken { 100 } else { wasm.len() }]);
                facts[1] = if is_broken { facts[1] } else { Some(number.into()) };
            } else {
                let end = if is_broken { "" } else { "}" };
                project.save(".xeric/rules/a.arid", format!("// {swap}\nrule a.b {{\n languages python\n category unproductive\n match `note{number}($_)`\n{end}"));
                facts[0] = if is_broken { facts[0] } else { Some(number.into()) };
            }
            wait_until("the server sees the swap", || {
                let now = server.get("/v1/status");
                (now["snapshot"] == before["snapshot"], now["errors"] != json!([])) == (is_broken, is_broken)
            });
            memory.push(server.resident_mebibytes());
        }
        expected.insert(plain(&server.get("/v1/status")["snapshot"]), facts);
    };
    let seen: BTreeSet<_> = std::thread::scope(|scope| {
        let clients = [(); 8].map(|()| scope.spawn(client));
        let swapped = std::panic::catch_unwind(std::panic::AssertUnwindSafe(&mut swap_all));
        is_over.store(true, Ordering::Relaxed);
        swapped.unwrap();
        clients.into_iter().flat_map(|client| client.join().unwrap()).collect()
    });
    assert!(seen.len() > swaps as usize, "only {} kinds of answer", seen.len());
    for (snapshot, kind, fact) in seen {
        assert_eq!(fact, expected[&snapshot][kind], "{snapshot}");
    }
    let fifths = Vec::from_iter(memory.chunks(memory.len() / 5));
    let (early, late) = (fifths[1].iter().max().unwrap(), fifths[4].iter().min().unwrap());
    assert!(*late <= early + early / 4, "the server keeps old snapshots: {memory:?}");
}
