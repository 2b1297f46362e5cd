//! The manual's examples are run.

use crate::project::{Answer, Project, repository};

/// Each fenced block of a page: the words after its backticks, and its text.
pub fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(repository().join(page)).unwrap();
    let mut lines = text.lines();
    let mut blocks = Vec::new();
    while let Some(opening) = lines.find(|line| line.starts_with("```")) {
        let fence = &opening[..opening.len() - opening.trim_start_matches('`').len()];
        let body: String = lines.by_ref().take_while(|line| *line != fence).map(|line| format!("{line}\n")).collect();
        blocks.push((opening[fence.len()..].to_owned(), body));
    }
    blocks
}

#[test]
fn every_rule_on_the_language_page_lints_passes_its_examples_and_is_laid_out() {
    let project = Project::new(&[]);
    let rules: Vec<String> =
        blocks("docs/rules.md").into_iter().filter(|(kind, _)| kind == "arid").map(|(_, text)| text).collect();
    assert!(rules.len() >= 5);
    project.write(".xeric/rules/page.arid", rules.join("\n"));
    for check in ["lint", "test", "fmt --check"] {
        project.xeric(&format!("rules {check}")).exits(0);
    }
}

/// A block with a file's name after its language is that file. In a `console` block, each command must print the
/// lines under it, in order and perhaps among others.
#[test]
fn the_curator_s_walk_goes_as_the_page_says() {
    let project = Project::in_git(&[]);
    let mut commands = 0;
    for (kind, text) in blocks("docs/curating.md") {
        if let Some((_, path)) = kind.split_once(' ') {
            project.write(path, &text);
        }
        for session in format!("\n{text}").split("\n$ xeric ").skip(1).filter(|_| kind == "console") {
            let (command, expected) = session.split_once('\n').unwrap_or((session, ""));
            let answer = Answer::of(project.prepare(command, &[]).env_remove("XERIC_NO_PRIOR"));
            let mut printed = answer.stdout.lines();
            for line in expected.lines().filter(|line| !matches!(line.trim(), "" | "…")) {
                assert!(
                    printed.any(|own| own == line),
                    "xeric {command} does not print:\n{line}\n{answer:#?}\n{}",
                    answer.stdout
                );
            }
            commands += 1;
        }
    }
    assert!(commands >= 6);
}

#[test]
fn the_readme_s_first_command_prints_what_it_shows() {
    let [(_, commands), (_, shown), ..] = &blocks("README.md")[..] else { panic!("the README has lost its examples") };
    let arguments = commands.split_once(" -- ").unwrap().1.split('#').next().unwrap();
    let mut command = Project::new(&[]).prepare(arguments, &[]);
    assert_eq!(&Answer::of(command.current_dir(repository()).env_remove("XERIC_NO_PRIOR")).exits(0).stdout, shown);
}

#[test]
fn the_readme_s_fix_kills_its_finding() {
    let readme = std::fs::read_to_string(repository().join("README.md")).unwrap();
    let paragraph = readme.lines().find(|line| line.starts_with("Add `")).unwrap();
    let [_, assertion, _, command, _] = paragraph.split('`').collect::<Vec<_>>()[..] else { panic!("{paragraph}") };
    let (project, tests) = (Project::new(&[]), "tests/samples/cart/test_cart.py");
    for path in [tests, "tests/samples/cart/cart.py", "tests/samples/cart/pyproject.toml"] {
        project.write(path, std::fs::read(repository().join(path)).unwrap());
    }
    Answer::of(project.prepare("run --all tests/samples/cart", &[]).env_remove("XERIC_NO_PRIOR")).exits(0);
    let start = "def test_others_pay_for_shipping(self):\n";
    project.write(tests, project.read(tests).replace(start, &format!("{start}        {assertion}\n")));
    project.xeric(command.strip_prefix("xeric ").unwrap()).exits(0).prints(&blocks("README.md")[2].1);
}

#[test]
fn completions_and_man_pages_know_the_commands_even_where_the_settings_are_broken() {
    let project = Project::new(&[("xeric.yaml", "nonsense")]);
    project.write("complete", project.xeric("completions bash").exits(0).stdout);
    let offered = project.shell(
        "bash -c '. ./complete; COMP_WORDS=(xeric rules sc) COMP_CWORD=2; _xeric xeric sc rules; echo $COMPREPLY'",
    );
    assert_eq!(offered, "score\n");
    project.xeric("man pages").exits(0);
    assert!(project.read("pages/xeric-run.1").contains("fail\\-on\\-findings"));
}
