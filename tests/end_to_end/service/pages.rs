//! The pages, in headless Chromium.

use super::Server;
use crate::feedback::{billing, findings, rule};
use crate::project::{CHECK, Project};

#[test]
fn an_answer_on_the_reviewer_s_page_and_an_edited_rule_both_move_the_curator_s() {
    let project = billing();
    project.write("billing.py", project.read("billing.py") + "# <img src=x onerror=alert(1)>\n");
    project.write(".xeric/rules/audit.arid", rule("acme.audit", "shadow", "note"));
    findings(&project);
    let server = Server::start(&project, project.prepare("serve --listen 0", &[]).env("XERIC_TOKEN", "secret"));
    project.node("review.cjs", &[&server.url]);
}

#[test]
fn the_html_report_is_one_file_that_shows_code_as_text() {
    let project = Project::new(&[
        ("shop.py", "if len(__name__):  # </script><img src=x onerror=alert(1)> /* data */\n    total = 1 + 2\n"),
        ("check.py", "import shop\n"),
    ]);
    project.xeric_with("run --all shop.py --format html=report.html", &[CHECK]).exits(0);
    project.node("report.cjs", &[]);
}
