//! The figures of `docs/limits.md`.

const PAGE: &str = include_str!("../../docs/limits.md");

/// Each row's name, as `Section: What`, and its figure in bytes, seconds or pieces.
pub fn rows() -> impl Iterator<Item = (String, usize)> {
    PAGE.split("\n## ").flat_map(|section| {
        let title = section.lines().next().unwrap();
        section.lines().filter(|line| line.starts_with('|')).skip(2).map(move |row| {
            let cells: Vec<&str> = row.split('|').map(str::trim).collect();
            (format!("{title}: {}", cells[1]), figure(cells[2]))
        })
    })
}

pub fn limit(name: &str) -> usize {
    rows().find(|row| row.0 == name).unwrap_or_else(|| panic!("the page lacks `{name}`")).1
}

fn figure(text: &str) -> usize {
    let (number, unit) = text.split_once(' ').unwrap_or((text, ""));
    let shift = match unit {
        "" | "bytes" | "seconds" => 0,
        "KiB" => 10,
        "MiB" => 20,
        "GiB" => 30,
        _ => panic!("`{text}` has no known unit"),
    };
    number.replace(',', "").parse::<usize>().unwrap() << shift
}
