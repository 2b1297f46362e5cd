//! Awkward suites in Go.

use super::{Language, Parts, Use};

/// As a child, the test program prints the results that its second argument names.
const TESTS: &str = r#"package shop

import ("encoding/json"; "os"; "os/exec"; "slices"; "testing"; "time")

var _, _, _ = exec.Command, slices.Equal[[]bool], time.Sleep
var ofChild func() []bool

func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == "child" {
		json.NewEncoder(os.Stdout).Encode(ofChild())
		return
	}
	m.Run()
}
func TestNothing(t *testing.T) {}
"#;

const OTHER_TESTS: &str = r#"package app

import (. "example.com/shop"; "slices"; "testing")

var _, _ = Lock, slices.Equal[[]bool]

func TestNothing(t *testing.T) {}
"#;

pub const LANGUAGE: Language = Language {
    fixed_files: &[("go.mod", "module example.com/shop\n\ngo 1.21\n")],
    growing_files: [
        ("shop.go", "package shop\n\nimport \"sync\"\n\nvar Lock *sync.Mutex\n"),
        ("shop_test.go", TESTS),
        ("app/app_test.go", OTHER_TESTS),
    ],
    function: "func IsFreeNUMBER(total int) bool {\n\treturn total > 50\n}\n",
    results: "[]bool{IsFreeNUMBER(10), IsFreeNUMBER(60), IsFreeNUMBER(50)}",
    check: "if !slices.Equal(results[:COUNT], []bool{false, true, false}[:COUNT]) { t.Fail() }",
    parts,
    install: |_| (),
    plain_command: "go test -count=1 -trimpath -vet=off ./...",
};

const DIRECT: &str = "func TestNUMBER(t *testing.T) {\n\tresults := RESULTS\n\tCHECK\n}\n";

fn parts(used: Use) -> Parts {
    let tests = |tests| Parts { tests, ..Parts::default() };
    match used {
        Use::Never => Parts::default(),
        Use::Directly => tests(DIRECT),
        Use::InChildProcess => tests(
            r#"func init() { ofChild = func() []bool { return RESULTS } }
func TestNUMBER(t *testing.T) {
	child := exec.Command(os.Args[0], "child")
	child.Env = []string{}
	var results []bool
	if output, err := child.Output(); err != nil || json.Unmarshal(output, &results) != nil { t.Fatal(err) }
	CHECK
}
"#,
        ),
        Use::InThread => tests(
            "func TestNUMBER(t *testing.T) {
	done := make(chan []bool)
	go func() { done <- RESULTS }()
	results := <-done
	CHECK
}
",
        ),
        Use::AtImport => Parts {
            source: "var table = RESULTS\n",
            ..tests("func TestNUMBER(t *testing.T) {\n\tresults := table\n\tCHECK\n}\n")
        },
        Use::Cached => Parts {
            source: "var cached = sync.OnceValue(func() []bool { return RESULTS })\n",
            ..tests(
                "func TestFill(t *testing.T) { cached() }
func TestNUMBER(t *testing.T) {\n\tresults := cached()\n\tCHECK\n}\n",
            )
        },
        Use::ThroughVariable => tests(
            "var left []bool
func TestLeave(t *testing.T) { left = RESULTS }
func TestNUMBER(t *testing.T) {\n\tresults := left\n\tCHECK\n}\n",
        ),
        Use::ThroughFile => tests(
            r#"func TestWrite(t *testing.T) { text, _ := json.Marshal(RESULTS); os.WriteFile("results.json", text, 0o666) }
func TestNUMBER(t *testing.T) {
	var results []bool
	if text, err := os.ReadFile("results.json"); err != nil || json.Unmarshal(text, &results) != nil { t.Fatal(err) }
	CHECK
}
"#,
        ),
        Use::Exclusively => tests(
            r#"func TestNUMBER(t *testing.T) {
	if err := os.Mkdir("OUTSIDE/lock", 0o777); err != nil { t.Fatal(err) }
	time.Sleep(50 * time.Millisecond)
	os.Remove("OUTSIDE/lock")
	results := RESULTS
	CHECK
}
"#,
        ),
        Use::FromOtherPackage => Parts { other_tests: DIRECT, ..Parts::default() },
    }
}
