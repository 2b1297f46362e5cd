//! The reviewer's page as one file that needs no server.

use crate::feedback::Feedback;
use crate::report::AnyReport;
use crate::report::view::FullView;

const PAGE: &str = include_str!("../../../web/report.html");
const STYLE: &str = include_str!("../../../web/style.css");
/// Each after those that it imports.
const MODULES: [&str; 6] = [
    include_str!("../../../web/dom.js"),
    include_str!("../../../web/ballot.js"),
    include_str!("../../../web/card.js"),
    include_str!("../../../web/provenance.js"),
    include_str!("../../../web/change.js"),
    include_str!("../../../web/report.js"),
];

pub fn html(report: &impl AnyReport) -> String {
    let lines = MODULES.iter().flat_map(|module| module.split_inclusive('\n'));
    let script: String = lines.filter(|line| !line.starts_with("import ")).collect();
    // Only a `<` could end the element that the data is in.
    let data = serde_json::json!(FullView::of(report, &Feedback::default())).to_string().replace('<', "\\u003c");
    PAGE.replace("/* style */", STYLE).replace("/* script */", &script).replace("/* data */", &data)
}
