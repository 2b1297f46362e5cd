//! Columns, for a terminal or for Markdown.

use console::{Alignment, measure_text_width, pad_str};

/// The first row is the heading.
pub struct Table(pub Vec<Vec<String>>);

impl Table {
    pub fn new(heading: &[&str]) -> Self {
        Self(vec![heading.iter().map(|name| (*name).to_owned()).collect()])
    }

    /// A column of numbers is set to the right.
    pub fn text(&self) -> String {
        let column = |at: usize| self.0.iter().map(move |row| &row[at]);
        let is_number = |cell: &String| cell == "-" || cell.trim_end_matches('%').parse::<f64>().is_ok();
        let layout = |at| {
            let side = if column(at).skip(1).all(is_number) { Alignment::Right } else { Alignment::Left };
            (column(at).map(|cell| measure_text_width(cell)).max().unwrap_or(0), side)
        };
        let layout: Vec<_> = (0..self.0[0].len()).map(layout).collect();
        let line = |row: &Vec<String>| {
            let cells: Vec<_> =
                row.iter().zip(&layout).map(|(cell, (width, side))| pad_str(cell, *width, *side, None)).collect();
            cells.join("  ").trim_end().to_owned() + "\n"
        };
        self.0.iter().map(line).collect()
    }

    pub fn markdown(&self) -> String {
        let rule = vec!["---".to_owned(); self.0[0].len()];
        let rows = self.0[..1].iter().chain([&rule]).chain(&self.0[1..]);
        rows.map(|row| {
            format!("| {} |\n", row.iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | "))
        })
        .collect()
    }
}

/// A share that may be unknown.
pub fn percent(share: Option<f64>) -> String {
    share.map_or("-".to_owned(), |share| format!("{:.0}%", share * 100.0))
}
