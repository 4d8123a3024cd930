//! What the tests need of a Markdown page.

use std::fs;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::sandbox::{in_repository, listing};

#[derive(Default)]
pub struct Page {
    pub blocks: Vec<Block>,
    pub headings: Vec<String>,
    pub links: Vec<String>,
}

pub struct Block {
    pub language: String,
    /// What the comment just before it says.
    pub marker: Option<String>,
    pub text: String,
}

/// The README and the manual, by their paths in the repository.
pub fn manual() -> Vec<String> {
    let files = listing(&in_repository("docs"));
    let pages = files.iter().map(|it| format!("docs/{}", it.file_name().unwrap().display()));
    pages.filter(|it| it.ends_with(".md")).chain(["README.md".into()]).collect()
}

impl Page {
    pub fn read(name: &str) -> Page {
        let markdown = fs::read_to_string(in_repository(name)).unwrap();
        let mut events = Parser::new_ext(&markdown, Options::ENABLE_TABLES);
        let (mut page, mut marker) = (Page::default(), None);
        while let Some(event) = events.next() {
            match event {
                Event::Html(html) => marker = comment(&html),
                Event::Start(Tag::CodeBlock(kind)) => {
                    let CodeBlockKind::Fenced(language) = kind else {
                        panic!("{name} has a block with no fence");
                    };
                    let (language, text) = (language.to_string(), text(&mut events));
                    page.blocks.push(Block { language, marker: marker.take(), text });
                }
                Event::Start(Tag::Heading { .. }) => page.headings.push(text(&mut events)),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.to_string());
                }
                Event::Start(_) if marker.is_some() => marker = None,
                _ => {}
            }
        }
        page
    }
}

fn comment(html: &str) -> Option<String> {
    Some(html.trim().strip_prefix("<!--")?.strip_suffix("-->")?.trim().into())
}

/// The rest of a block or a heading.
fn text<'a>(events: impl Iterator<Item = Event<'a>>) -> String {
    let is_end = |it: &Event| matches!(it, Event::End(TagEnd::CodeBlock | TagEnd::Heading(_)));
    let piece = |event| match event {
        Event::Text(text) | Event::Code(text) => text.to_string(),
        _ => String::new(),
    };
    events.take_while(|event| !is_end(event)).map(piece).collect()
}
