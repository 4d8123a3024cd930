use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use crate::{Graded, Grades};

type Xml = Writer<Vec<u8>>;

/// What stands for a submission's name when the cases' own programs are tested.
const NAMELESS: &str = "cases";

/// JUnit XML, with a `testsuite` for each submission.
pub fn junit(grades: &Grades) -> Vec<u8> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    document(&mut xml, grades).expect("a vector has room");
    [xml.into_inner(), b"\n".into()].concat()
}

fn document(xml: &mut Xml, grades: &Grades) -> io::Result<()> {
    let tests = grades.cases.len() * grades.submissions.len();
    let failures: usize = grades.submissions.iter().map(Graded::failed).sum();
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites")
        .with_attributes([("tests", &*tests.to_string()), ("failures", &*failures.to_string())])
        .write_inner_content(|xml| {
            grades.submissions.iter().try_for_each(|graded| submission(xml, grades, graded))
        })?;
    Ok(())
}

fn submission(xml: &mut Xml, grades: &Grades, graded: &Graded) -> io::Result<()> {
    let name = if graded.name.is_empty() { NAMELESS } else { &graded.name };
    let (tests, failures) = (grades.cases.len().to_string(), graded.failed().to_string());
    let counts = [("name", name), ("tests", &tests), ("failures", &failures), ("errors", "0")];
    xml.create_element("testsuite").with_attributes(counts).write_inner_content(|xml| {
        for (case, verdict) in grades.of(graded) {
            let names = [("name", case.name()), ("classname", name)];
            let element = xml.create_element("testcase").with_attributes(names);
            if verdict.passed() {
                element.write_empty()?;
                continue;
            }
            element.write_inner_content(|xml| {
                let failure = xml.create_element("failure");
                let failure = failure.with_attribute(("message", verdict.summary()));
                failure.write_text_content(BytesText::new(&verdict.explanation())).map(drop)
            })?;
        }
        Ok(())
    })?;
    Ok(())
}
