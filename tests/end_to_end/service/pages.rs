//! The pages, in headless Chromium.

use serde_json::json;

use super::access::token;
use super::proxy::Proxy;
use super::{Server, clone_of};
use crate::feedback::rule;
use crate::project::{Answer, CHECK, Project};

/// A name that is too long for any table, and has nowhere to break.
const LONG_PATH: &str =
    "services_of_the_back_office/accounts_receivable_and_payable/reconciliation_of_statements/ticks.py";
const TICKS: &str = "import logging


def _pad(text, count=8):
    return [text, count]


def is_tick(letter):
    if _pad(letter, 2):
        logging.info('looking at %d', len(letter) + 1)
    return letter == '`'


def unused(total):
    return total * 2  # <img src=x onerror=alert(1)>
";

/// Two repositories with an identical file, and runs of every kind. `tests/browser/team.cjs` goes on from there.
#[test]
fn a_team_reviews_and_curates_behind_a_proxy_on_a_server_in_an_empty_folder() {
    let (home, shop, till) = (Project::new(&[]), clone_of("shop"), clone_of("till"));
    let [ci, ana] = [("build", "ci"), ("ana", "curator")].map(|(name, role)| token(&home, name, role));
    let server =
        Server::start(&home, home.prepare("serve --listen 0 --user-header X-User", &[]).env("XERIC_TOKEN", "shared"));
    let proxy = Proxy::before(&server, &home);
    let run = |project: &Project, words: &str, test: &str| {
        let mut command = project.prepare(&format!("run --server {} {words}", proxy.open), &[test]);
        command.env("XERIC_TOKEN", &ci).env("SSL_CERT_FILE", &proxy.certificate);
        Answer::of(command.envs(std::ptr::eq(project, &shop).then_some(("XERIC_PR", "41")))).says("To review it")
    };

    shop.git("checkout --quiet -b billing");
    shop.write(".xeric/rules/audit.arid", rule("acme.audit", "shadow", "note"));
    shop.write(".xeric/rules/bills.arid", "exception acme.bills { match call and named(audit.bill) }");
    shop.write("xeric.yaml", "rules: {off: [logging.level-guard]}\n");
    shop.git("add --all");
    shop.git("commit --quiet --author 'Ana <ana@example.com>' --message 'Charge for orders'");
    run(&shop, "", CHECK).exits(0);
    run(&till, "", CHECK).exits(0);
    run(&shop, "--shard 1/2", CHECK).exits(0);
    run(&shop, "--no-cache --budget 0.001", CHECK);
    run(&shop, "", "--test-cmd=false").exits(3);
    run(&shop, "--base HEAD", CHECK).exits(0);

    // The last run has a mutant of each kind that is no finding.
    let dismissed = &till.report("mutants", &[]).each("id")[2];
    till.xeric(&format!("feedback add {dismissed} not-useful")).exits(0);
    till.write(LONG_PATH, TICKS);
    let folder = LONG_PATH.rsplit_once('/').unwrap().0;
    let check = format!(
        "import sys, audit\nsys.path.append('{folder}')\nbills = []\naudit.bill = bills.append\nimport billing, ticks\n\
         assert billing.charge(7, 3) == 21 and bills == [21]\nticks.is_tick('a')\n"
    );
    till.write("check.py", check);
    till.write("xeric.yaml", "exclude: [check.py]\n");
    run(&till, "--select all --findings-per-file 1", CHECK).exits(0);

    let setting = json!({"open": proxy.open, "signingIn": proxy.signing_in, "ana": ana, "ci": ci});
    home.node("team.cjs", &[&setting.to_string()]);
}

#[test]
fn the_banner_does_not_claim_good_rules_where_none_have_loaded() {
    let home = Project::new(&[(".xeric/rules/a.arid", "rule broken {")]);
    home.node("broken.cjs", &[&Server::of(&home).url]);
}

#[test]
fn the_html_report_is_one_file_that_shows_code_as_text() {
    let project = Project::new(&[
        ("shop.py", "if len(__name__):  # </script><img src=x onerror=alert(1)> /* data */\n    total = 1 + 2\n"),
        ("check.py", "import shop\n"),
    ]);
    project.git("init --quiet --initial-branch=trunk");
    project.git("remote add origin https://example.com/team/shop");
    project.commit();
    project.xeric_with("run --all shop.py --format html=report.html", &[CHECK]).exits(0);
    project.node("report.cjs", &[]);
}
