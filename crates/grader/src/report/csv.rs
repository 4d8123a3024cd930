use csv::{QuoteStyle, WriterBuilder};

use crate::Grades;

/// What makes a spreadsheet take a cell for a formula, in ASCII and in full width.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// A row for each submission: its score, its points in each case, and its first failure.
pub fn csv(grades: &Grades) -> Vec<u8> {
    // Quotes keep a cell whole where a spreadsheet would split it at a semicolon.
    let mut writer = WriterBuilder::new().quote_style(QuoteStyle::NonNumeric).from_writer(vec![]);
    let mut write = |row: Vec<String>| writer.write_record(row).expect("the rows are equally long");
    let cases = grades.cases.iter().map(|case| case.name());
    let heads = ["submission", "score", "possible"].into_iter().chain(cases).chain(["failure"]);
    write(heads.map(as_text).collect());
    for graded in &grades.submissions {
        let each = grades.of(graded).map(|(case, verdict)| verdict.score(case));
        let points = [grades.score(graded), grades.possible()].into_iter().chain(each);
        let mut row = vec![as_text(&graded.name)];
        row.extend(points.map(|points| points.to_string()).chain([as_text(graded.summary())]));
        write(row);
    }
    writer.into_inner().expect("a vector has room")
}

/// A spreadsheet that splits at semicolons may heed no quotes, so what follows one is a start too.
fn as_text(cell: &str) -> String {
    let defused = |part: &str| {
        let start = part.trim_start_matches(|it: char| it.is_whitespace() || it == '"');
        if start.starts_with(FORMULA_STARTS) { format!("'{part}") } else { part.into() }
    };
    cell.split_inclusive(';').map(defused).collect()
}
