//! A table that is printed as it grows, and can then replace its namesake in the manual.

use std::fs;

use crate::{Outcome, in_repository};

pub struct Table {
    name: &'static str,
    text: String,
}

impl Table {
    pub fn new(name: &'static str, heads: &[&str]) -> Table {
        println!();
        let mut table = Table { name, text: String::new() };
        table.row(heads);
        table.row(&vec!["---"; heads.len()]);
        table
    }

    pub fn row(&mut self, cells: &[impl AsRef<str>]) {
        let cells: Vec<&str> = cells.iter().map(AsRef::as_ref).collect();
        let line = format!("| {} |\n", cells.join(" | "));
        print!("{line}");
        self.text += &line;
    }

    pub fn publish(&self) -> Outcome<()> {
        let path = in_repository("docs/performance.md");
        let (page, marker) =
            (fs::read_to_string(&path)?, format!("<!-- measured: {} -->\n", self.name));
        let (before, rest) = page.split_once(&marker).ok_or(format!("the page lacks {marker}"))?;
        let after = &rest[rest.find("<!-- end -->").ok_or("a table has no end")?..];
        Ok(fs::write(path, [before, &marker, &self.text, after].concat())?)
    }
}
