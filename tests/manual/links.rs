//! Every link within the repository leads somewhere.

use crate::page::{Page, manual};
use crate::sandbox::in_repository;

/// As GitHub names them: a heading that comes again gets a number.
fn anchors(page: &Page) -> Vec<String> {
    let slug = |heading: &String| -> String {
        let kept = heading.chars().filter(|&it| it.is_alphanumeric() || " -_".contains(it));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    let slugs: Vec<_> = page.headings.iter().map(slug).collect();
    let numbered = |(index, slug)| match slugs[..index].iter().filter(|it| *it == slug).count() {
        0 => String::clone(slug),
        earlier => format!("{slug}-{earlier}"),
    };
    slugs.iter().enumerate().map(numbered).collect()
}

fn leads_somewhere(from: &str, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let from = in_repository(from);
    let target = if file.is_empty() { from } else { from.with_file_name(file) };
    let has_anchor = || anchors(&Page::read(target.to_str().unwrap())).contains(&anchor.into());
    target.exists() && (anchor.is_empty() || has_anchor())
}

#[test]
fn each_finds_its_file_and_heading() {
    let others = ["crates/README.md", "editors/vscode/README.md", "tests/cases/README.md"];
    let mut broken = Vec::new();
    for name in manual().into_iter().chain(others.map(String::from)) {
        let inner = Page::read(&name).links.into_iter().filter(|it| !it.starts_with("https://"));
        let lost = inner.filter(|link| !leads_somewhere(&name, link));
        broken.extend(lost.map(|link| format!("{name}: {link}")));
    }
    assert!(broken.is_empty(), "these lead nowhere: {broken:#?}");
}

#[test]
fn a_missing_file_or_heading_is_noticed() {
    assert!(leads_somewhere("docs/node.md", "../README.md#licence"));
    for link in ["README.md", "../README.md#serving", "#licence"] {
        assert!(!leads_somewhere("docs/node.md", link), "{link}");
    }
}

#[test]
fn the_readme_leads_to_every_page() {
    let links = Page::read("README.md").links;
    for name in manual().iter().filter(|name| *name != "README.md") {
        assert!(links.contains(name), "the README has no link to {name}");
    }
}
