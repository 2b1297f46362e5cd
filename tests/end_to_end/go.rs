//! Go modules, under `go test`.

use crate::project::Project;

const MODULE: (&str, &str) = ("svc/go.mod", "module example.com/shop\n\ngo 1.21\n");
const PRICE: &str = "package price

func Tier(total int) string {
	switch {
	case total > 1000:
		return \"gold\"
	}
	return \"plain\"
}

func Unused(a, b int) int {
	return a * b
}
";
/// In another package than the code that it tests.
const TEST: &str = "package shop

import (
	\"testing\"

	\"example.com/shop/price\"
)

func TestTier(t *testing.T) {
	if price.Tier(5) != \"plain\" {
		t.Fail()
	}
}
";

#[test]
fn a_nested_module_is_tested_whole_with_coverage() {
    let other_platform = "//go:build plan9\n\npackage price\n\nfunc Half(a int) int { return a / 2 }\n";
    let project = Project::in_git(&[MODULE, ("svc/shop_test.go", TEST)]);
    project.write("svc/price/price.go", PRICE);
    project.write("svc/price/other.go", other_platform);
    let answer = project.xeric("run --select all --no-suppress --format json").exits(0);
    let report = answer.report();
    assert_eq!(answer.complaints(), "");
    // The condition of a `case` runs even though its body does not.
    assert_eq!(report.status_of("total >= 1000"), "survived");
    assert_eq!(report.status_of("total < 1000"), "killed");
    assert_eq!(report.status_of("a + b"), "not_covered");
    assert_eq!(report.status_of("a * 2"), "not_covered");
}

#[test]
fn a_mutant_that_does_not_build_is_unviable_under_the_detected_or_a_given_command() {
    let source = "package price\n\nvar tiers = [2]string{\"gold\", \"plain\"}\n\nfunc Tier(int) string {\n\treturn tiers[1]\n}\n";
    let project = Project::new(&[MODULE, ("svc/shop_test.go", TEST), ("svc/price/price.go", source)]);
    for more in [&[][..], &["--test-cmd=cd svc && go test ./..."]] {
        let report = project.report("run --all --select all", more);
        assert_eq!(report.status_of("(1 + 1)"), "unviable");
        assert_eq!(report.status_of("(1 - 1)"), "killed");
    }
}

#[test]
fn a_filter_that_matches_no_test_is_no_verdict() {
    let project = Project::new(&[MODULE, ("svc/shop_test.go", TEST), ("svc/price/price.go", PRICE)]);
    project.xeric_with("run --all", &["--test-cmd=cd svc && go test -run Absent ./..."]).exits(3).says("runs no tests");
}

/// Each function holds something that a careless mutant would not get past the compiler.
const AWKWARD: &str = r#"package p

import (
	"os"
	"strings"
	"unicode"
)

func lastUses(name string, limit int) bool {
	count := len(name)
	upper := strings.ToUpper(name)
	os.Setenv("NAME", upper)
	return count > limit && unicode.IsUpper('A')
}

func paths(a int) (int, error) {
	if a > 0 {
		return a, nil
	} else {
		panic("negative")
	}
}

func labels(rows [][]int) (n int) {
outer:
	for _, row := range rows {
		for i := range row {
			if i == 3 {
				continue outer
			}
			n++
		}
	}
	return
}

func sorts(a, b string, x float64, p *int, u uint8) (string, float64, bool) {
	*p = *p * *p
	switch u {
	case 1, 2:
		a += b
	}
	return a + b, x * x, u&0xff != 0
}
"#;

#[test]
fn every_mutant_of_awkward_code_compiles() {
    let project = Project::new(&[("p.go", AWKWARD)]);
    let report = project.report("mutants --all --select all --no-suppress", &[]);
    assert!(report.each("replacement").contains(&"if false { os.Setenv(\"NAME\", upper) }".to_owned()));
    assert!(report.list("mutants").len() > 60);
    for (number, mutant) in report.list("mutants").iter().enumerate() {
        let at = |key: &str| mutant[key].as_u64().unwrap() as usize;
        let mutated =
            [&AWKWARD[..at("start_byte")], mutant["replacement"].as_str().unwrap(), &AWKWARD[at("end_byte")..]];
        project.write(&format!("all/m{number}/p.go"), mutated.concat());
    }
    project.shell("cd all && go mod init all && go build ./...");
}
