//! Reading suites.

mod case;
mod contents;
mod flags;
mod keys;
mod quantities;
mod registers;
mod value;

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;
use smalliron_vm::source::{Diagnostic, Location, SourceFile, Span, characters, closest, quoted};
use smalliron_vm::{is_source_name, read_file};
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer, ValueDeserializer};

pub use self::case::{Case, Expected, Limits, Origin, Recipe, Tongue};
pub use self::contents::Contents;
pub use self::keys::{Call, Comparison, Exit, Visibility};
pub use self::quantities::Points;
pub use self::value::{Address, Format, Term, Value};
use crate::{Error, text};

/// The latest version of the format.
const VERSION: u32 = 1;
/// The tables in which a case adds to the defaults, rather than replacing them.
const MERGED: [&str; 3] = ["call", "files", "limits"];

/// The cases of one file.
#[derive(Debug)]
pub struct Suite {
    /// The file, as it was named.
    pub path: PathBuf,
    /// Its cases, in order.
    pub cases: Vec<Case>,
}

/// The keys at the top. What they hold is read once the defaults have been filled in.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "only their shapes are checked")]
struct Outline {
    version: Option<u32>,
    defaults: Option<BTreeMap<String, IgnoredAny>>,
    #[serde(default)]
    case: Vec<BTreeMap<String, IgnoredAny>>,
}

impl Suite {
    /// Whether a path ends as a suite's does: in `.toml`, in either case.
    pub fn has_suffix(path: &Path) -> bool {
        path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("toml"))
    }

    /// Reads files, and the `.toml` files in and below folders.
    pub fn read_all(paths: &[PathBuf]) -> Result<Vec<Suite>, Error> {
        let mut files = Vec::new();
        for path in paths {
            let found = if path.is_dir() { suites_below(path)? } else { vec![path.clone()] };
            if found.is_empty() {
                return Err(Error::NoSuites(path.display().to_string()));
            }
            files.extend(found);
        }
        // A shell sorts what a pattern matches in its own way.
        files.sort();
        files.dedup();
        files.iter().map(|path| Suite::parse(path, &read_file(path)?.1)).collect()
    }

    /// Reads a file's content, in any encoding that a source may have.
    pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Suite, Error> {
        let path = path.as_ref();
        let file = Arc::new(SourceFile::decode(path.display().to_string(), bytes)?);
        let place = |at: Range<usize>| Location::new(&file, Span::new(at.start, at.end));
        let refuse = |error: toml::de::Error| {
            explained(place(error.span().unwrap_or_default()), error.message())
        };
        if is_source_name(file.name()) {
            return Err(Error::NotASuite(file.name().into()));
        }
        let root = DeTable::parse(file.text()).map_err(|error| {
            let pasted = error.span().and_then(|span| pasted_character(file.text(), span));
            pasted.map_or_else(|| refuse(error), |at| characters::unexpected(place(at)))
        })?;
        let top = root.get_ref();
        // A newer suite's keys may all be unknown, and are not the mistake to report.
        if let Some(version) = top.get("version")
            && u32::deserialize(ValueDeserializer::from(version.clone())).ok() != Some(VERSION)
        {
            let message = format!("this `iron` reads suites of version {VERSION} only");
            return Err(Diagnostic::error(place(version.span()), message).into());
        }
        Outline::deserialize(Deserializer::from(root.clone())).map_err(refuse)?;

        let defaults = top.get("defaults").and_then(|it| it.get_ref().as_table());
        let tables = top.get("case").and_then(|it| it.get_ref().as_array());
        let mut cases: Vec<Case> = Vec::new();
        let mut named = BTreeMap::new();
        for table in tables.into_iter().flat_map(|all| all.iter()) {
            let filled = ValueDeserializer::from(with_defaults(table.clone(), defaults));
            let keys = keys::Keys::deserialize(filled).map_err(refuse)?;
            let case = Case::new(keys, path.parent().unwrap_or(path), &place)?;
            if let Some(first) = named.insert(case.name.clone(), case.place.clone()) {
                let message = format!("two cases are named {}", quoted(&case.name));
                let mistake = Diagnostic::error(case.place, message);
                return Err(mistake.with_secondary(first, "the first").into());
            }
            cases.push(case);
        }
        if cases.is_empty() {
            let mistake = Diagnostic::error(place(0..0), "this suite has no cases");
            return Err(mistake.with_help("begin each with a line `[[case]]`").into());
        }
        Ok(Suite { path: path.into(), cases })
    }

    /// The cases of all. If there are several suites, each case is named after its own.
    pub(crate) fn join(suites: Vec<Suite>) -> Vec<Case> {
        let paths: Vec<_> = suites.iter().map(|suite| suite.path.with_extension("")).collect();
        let mut all = Vec::new();
        for (Suite { mut cases, .. }, name) in suites.into_iter().zip(text::short_names(&paths)) {
            if paths.len() > 1 {
                cases.iter_mut().for_each(|case| case.name = format!("{name}/{}", case.name));
            }
            all.append(&mut cases);
        }
        all
    }
}

fn suites_below(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let failed = |cause| Error::unreadable(folder, cause);
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        } else if entry.file_type().map_err(failed)?.is_dir() {
            found.extend(suites_below(&path)?);
        } else if Suite::has_suffix(&path) {
            found.push(path);
        }
    }
    Ok(found)
}

/// Values keep their spans, so a mistake in a default is shown where it stands.
fn with_defaults<'a>(
    mut case: Spanned<DeValue<'a>>,
    defaults: Option<&DeTable<'a>>,
) -> Spanned<DeValue<'a>> {
    if let (DeValue::Table(table), Some(defaults)) = (case.get_mut(), defaults) {
        for (key, default) in defaults {
            let name: &str = key.get_ref();
            let value = match table.get(name) {
                Some(own) if MERGED.contains(&name) => {
                    with_defaults(own.clone(), default.get_ref().as_table())
                }
                Some(_) => continue,
                // The defaults say how routines are called, not that every case calls one.
                None if name == "call" => continue,
                None => default.clone(),
            };
            table.insert(key.clone(), value);
        }
    }
    case
}

/// A character that came by copy and paste, in or right at what TOML could not parse.
fn pasted_character(text: &str, span: Range<usize>) -> Option<Range<usize>> {
    let is_pasted = |it| characters::plain_spelling(it).is_some() || characters::is_invisible(it);
    let start = text.floor_char_boundary(span.start.saturating_sub(1));
    let mut near = text[start..].char_indices().take_while(|(at, _)| start + at <= span.end);
    near.find(|&(_, it)| is_pasted(it)).map(|(at, it)| start + at..start + at + it.len_utf8())
}

/// Turns `serde`'s list of what it expected into a suggestion.
fn explained(at: Location, message: &str) -> Diagnostic {
    let kinds = [("unknown field", "key"), ("unknown variant", "choice")];
    let unknown = kinds.iter().find(|(start, _)| message.starts_with(start));
    let mut words = message.split('`').skip(1).step_by(2);
    let (Some((_, kind)), Some(word)) = (unknown, words.next()) else {
        let is_single_case = matches!(at.text(), "[case]" | "case");
        let help = is_single_case.then(|| "begin each case with `[[case]]`".into());
        return Diagnostic::error(at, in_plain_words(message)).with_any_help(help);
    };
    let known: Vec<&str> = words.collect();
    let help = match closest(word, known.iter().copied()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("the {kind}s here are {}", known.join(", ")),
    };
    Diagnostic::error(at, format!("unknown {kind} {}", quoted(word))).with_help(help)
}

/// `serde` speaks of Rust's types.
fn in_plain_words(message: &str) -> String {
    let Some((found, wanted)) = message.rsplit_once(", expected ") else {
        return message.replace("missing field", "missing key");
    };
    let wanted = match wanted {
        "a sequence" => "a list in `[ ]`",
        "a boolean" => "`true` or `false`",
        "a string" => "a text in quotes",
        "f64" => "a number",
        "i64" => "a whole number",
        "u32" | "u64" | "usize" => "a whole number from 0 up",
        _ if wanted == "a map" || wanted.starts_with("struct ") => "a table in `{ }`",
        _ => wanted,
    };
    let found = match found.split_once(": ").map_or(found, |(_, found)| found) {
        "map" => "a table",
        "sequence" => "a list",
        found => found,
    };
    format!("expected {wanted}, found {found}")
}
