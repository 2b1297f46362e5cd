//! Whatever is woven, each setting of the switch reads as the plain edit.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xeric_parse::{Language, Manifest, NativeParser};

use super::*;

const DIALECT: Dialect<'_> = Dialect { switch: "", preamble: "" };

/// Each mutated node is a unit, and each call has a counter.
struct Brackets;

fn unit(node: Node<'_>) -> Unit {
    let [original, variant, last_variant, end, close] = ["<@", "|", "|", "", ">"].map(str::to_owned);
    (node.range(), Arc::new(Form { original, variant, last_variant, end, close }))
}

impl Schemata for Brackets {
    fn place(&self, _: &RepoPath, _: &Tree, trials: &[&Trial<'_>]) -> Vec<Placement> {
        trials.iter().map(|trial| Placement::Switched(unit(trial.node))).collect()
    }

    fn counters(&self, _: &RepoPath, _: &Tree, nodes: &[Node<'_>]) -> Vec<Option<Unit>> {
        nodes.iter().map(|node| (node.kind() == "call_expression").then(|| unit(*node))).collect()
    }
}

/// What runs of a text up to the end of its branch.
fn read(text: &mut std::str::Chars<'_>, switch: Option<(Site, usize)>) -> (String, bool) {
    let mut all = String::new();
    loop {
        match text.next() {
            None | Some('>') => return (all, true),
            Some('|') => return (all, false),
            Some('\n') => {}
            Some('<') => {
                let site: Site = text.by_ref().skip(1).take_while(|c| *c != ')').collect::<String>().parse().unwrap();
                let chosen = switch.filter(|(own, _)| *own == site).map_or(0, |(_, variant)| variant);
                for variant in 0.. {
                    let (branch, is_last) = read(text, switch);
                    all.extend((variant == chosen).then_some(branch));
                    if is_last {
                        break;
                    }
                }
            }
            Some(other) => all.push(other),
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn each_switch_gives_its_own_edit_and_none_gives_the_original(
        source in "[a-c]".prop_recursive(4, 20, 2, |inner| (inner.clone(), inner).prop_map(|(a, b)| format!("f({a}) + {b}"))),
        places in prop::collection::vec(any::<prop::sample::Index>(), 1..12),
    ) {
        let manifest = Manifest { language: "javascript".into(), extensions: vec!["js".into()], ..Manifest::default() };
        let language = Language::new(manifest, Box::new(NativeParser::named("javascript").unwrap())).unwrap();
        let (tree, path) = (language.parse(source.as_bytes()).unwrap(), &RepoPath::new("a.js").unwrap());
        let nodes = Vec::from_iter(tree.nodes());
        let edit = |(number, place): (usize, &prop::sample::Index)| {
            let node = *place.get(&nodes);
            (node, Edit { range: node.range(), replacement: format!("m{number}").into() })
        };
        let edits = Vec::from_iter(places.iter().enumerate().map(edit));
        let trials = Vec::from_iter(edits.iter().map(|(node, edit)| Trial { path, node: *node, edit, change: "", is_known_to_run: true }));
        let focus = Focus::new(trials, vec![(path, &tree, &xeric_change::ChangedLines::All)]);
        // The run's own mutants are numbered in another order than the baseline's.
        let trials = Vec::from_iter(focus.trials.iter().rev());
        let schema = Loom::with_counters(&DIALECT, &Brackets, &focus, std::slice::from_ref(path)).weave().for_trials(&trials);
        let woven = std::str::from_utf8(&schema.files[0].text).unwrap();

        prop_assert_eq!(&read(&mut woven.chars(), None).0, &source);
        for (mutant, trial) in trials.iter().enumerate() {
            prop_assert_eq!(read(&mut woven.chars(), schema.switch(mutant)).0.into_bytes(), trial.edit.apply(source.as_bytes()));
        }
    }
}
