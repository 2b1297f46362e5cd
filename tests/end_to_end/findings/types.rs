//! A survivor that the project's own type checker rejects is no finding.

use super::{findings, hidden, lines};
use crate::project::Project;

const SOURCE: &str = r#"def label(name: str | None) -> str:
    if name is None:
        name = "nobody"
    return str(name.upper())


def title(name: str | None, notes: list[str]) -> str:
    notes.append("seen")
    return str(name)


broken: int = "already"
"#;

const TESTS: &str =
    "from shop import *\n\ndef test_all():\n    assert label('a') == 'A'\n    assert title('a', []) == 'a'\n";

#[test]
fn mypy_hides_what_it_rejects_but_only_where_the_project_is_set_up_for_it() {
    let project = Project::new(&[("shop.py", SOURCE), ("test_shop.py", TESTS)]);
    let mutable_guard = "rules: {off: [coverage.body-not-covered]}\n";
    project.write("xeric.yaml", mutable_guard);
    let unchecked = project.report("run --all", &[]);
    assert_eq!((lines(&findings(&unchecked)), hidden(&unchecked).len()), (vec![2, 8], 0));

    project.write("pyproject.toml", "[tool.mypy]\nstrict = true\n");
    let before = project.fingerprint();
    let report = project.report("run --all", &[]);
    assert_eq!(lines(&findings(&report)), [8]);
    assert_eq!(lines(&hidden(&report)), [2, 2]);
    for mutant in hidden(&report) {
        assert_eq!(mutant["hidden_by"], serde_json::json!(["evidence.type-error"]));
        assert!(mutant["reason"].as_str().unwrap().starts_with("mypy: "), "{mutant}");
    }
    assert_eq!(project.fingerprint(), before);
    project.xeric("run --all").exits(0).prints("2 hidden by rules").prints("evidence.type-error (2)");
    assert_eq!(lines(&findings(&project.report("run --all --no-suppress", &[])))[..2], [2, 8]);
}

#[test]
fn a_line_whose_one_mutant_is_rejected_gets_its_next() {
    // Every mutant of the second line survives, and mypy rejects those that drop an operand or divide.
    let source = "def size(count: int) -> int:\n    return count * 2\n";
    let project =
        Project::new(&[("shop.py", source), ("test_shop.py", "import shop\n\ndef test_it():\n    shop.size(1)\n")]);
    project.write("mypy.ini", "[mypy]\n");
    let chooses_division = |seed: &u32| {
        project.report(&format!("mutants --all --select random --seed {seed}"), &[]).each("replacement")
            == ["count / 2"]
    };
    let seed = (0..200).find(chooses_division).unwrap();
    for _ in 0..2 {
        let report = project.report(&format!("run --all --select random --seed {seed}"), &[]);
        assert_eq!(report.list("mutants").len(), 2);
        assert_eq!(hidden(&report)[0]["replacement"], "count / 2");
        assert_eq!(lines(&findings(&report)), [2]);
    }
}

#[test]
fn tsc_hides_what_it_rejects_but_not_what_only_leaves_a_name_unused() {
    let source = "export function size(items: string[], notes: string[]): number {\n  notes.push('seen')\n  \
                  return count(items, { deep: items })\n}\n\
                  function count(items: string[], _: { deep: string[] }): number {\n  return items.length\n}\n";
    let test = "import { expect, test } from 'vitest'\nimport { size } from './shop'\ntest('size', () => expect(size(['a'], [])).toBe(1))\n";
    let settings =
        r#"{"compilerOptions": {"strict": true, "noUnusedParameters": true, "types": []}, "files": ["shop.ts"]}"#;
    let files = [("shop.ts", source), ("shop.test.ts", test), ("tsconfig.json", settings)];
    let report = crate::toolchains::node::package("vitest run", &files).report("run --all", &[]);
    assert_eq!(lines(&findings(&report)), [2]);
    assert_eq!(hidden(&report).iter().map(|mutant| &mutant["original"]).collect::<Vec<_>>(), ["deep: items"]);
}
