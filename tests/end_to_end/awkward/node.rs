//! Awkward suites in JavaScript, for jest.

use super::{Language, Parts, Use};
use crate::project::Project;
use crate::toolchains::node_modules;

const TESTS: &str = "const shop = require('../shop/shop'), fs = require('fs')\nit('does nothing', () => {})\n";

pub const LANGUAGE: Language = Language {
    fixed_files: &[
        ("shop/package.json", r#"{"name": "shop", "scripts": {"test": "jest"}}"#),
        ("app/package.json", r#"{"name": "app", "dependencies": {"shop": "*"}, "scripts": {"test": "jest"}}"#),
    ],
    growing_files: [
        ("shop/shop.js", "const shop = exports\n"),
        ("shop/shop.test.js", TESTS),
        ("app/app.test.js", TESTS),
    ],
    function: "shop.isFreeNUMBER = (total) => {\n  return total > 50\n}\n",
    results: "[shop.isFreeNUMBER(10), shop.isFreeNUMBER(60), shop.isFreeNUMBER(50)]",
    check: "expect([...results].slice(0, COUNT)).toEqual([false, true, false].slice(0, COUNT))",
    parts,
    install,
    plain_command: "cd shop && jest && cd ../app && jest",
};

fn install(project: &Project) {
    project.shell(&format!(
        "ln -s '{}' node_modules && mkdir app/node_modules && ln -s ../../shop app/node_modules",
        node_modules()
    ));
}

const DIRECT: &str = "it('NUMBER', () => {\n  const results = RESULTS\n  CHECK\n})\n";

fn parts(used: Use) -> Parts {
    let tests = |tests| Parts { tests, ..Parts::default() };
    match used {
        Use::Never => Parts::default(),
        Use::Directly => tests(DIRECT),
        Use::InChildProcess => tests(
            "it('NUMBER', () => {
  const code = 'const shop = require(`./shop`); JSON.stringify(RESULTS)'
  const results = JSON.parse(require('child_process').execFileSync(process.execPath, ['-p', code]))
  CHECK
})
",
        ),
        Use::InThread => tests(
            "it('NUMBER', async () => {
  const code = 'const shop = require(`./shop`); require(`worker_threads`).parentPort.postMessage(RESULTS)'
  const worker = new (require('worker_threads').Worker)(code, { eval: true })
  const [results] = await require('events').once(worker, 'message')
  CHECK
})
",
        ),
        Use::AtImport => Parts {
            source: "shop.table = RESULTS\n",
            ..tests("it('NUMBER', () => {\n  const results = shop.table\n  CHECK\n})\n")
        },
        Use::Cached => Parts {
            source: "shop.cached = () => (shop.kept ??= RESULTS)\n",
            ..tests(
                "it('fills', () => { shop.cached() })\nit('NUMBER', () => {\n  const results = shop.cached()\n  CHECK\n})\n",
            )
        },
        Use::ThroughVariable => tests(
            "let left\nit('leaves', () => { left = RESULTS })\nit('NUMBER', () => {\n  const results = left\n  CHECK\n})\n",
        ),
        Use::ThroughFile => tests(
            "it('writes', () => fs.writeFileSync('results.txt', JSON.stringify(RESULTS)))
it('NUMBER', () => {
  const results = JSON.parse(fs.readFileSync('results.txt'))
  CHECK
})
",
        ),
        Use::Exclusively => tests(
            "it('NUMBER', async () => {
  fs.mkdirSync('OUTSIDE/lock')
  await new Promise((done) => setTimeout(done, 50))
  fs.rmdirSync('OUTSIDE/lock')
  const results = RESULTS
  CHECK
})
",
        ),
        Use::FromOtherPackage => Parts { other_tests: DIRECT, ..Parts::default() },
    }
}
