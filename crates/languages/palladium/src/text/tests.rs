use super::Plain::{Bool, Float, Int, Str};
use super::*;

const MOST: usize = 100_000;

/// The text, or the kind of error.
fn outcome(write: impl FnOnce(&mut String) -> Result<(), TextError>) -> String {
    let mut out = String::new();
    match write(&mut out) {
        Ok(()) => &out,
        Err(TextError::Value(_)) => "ValueError",
        Err(TextError::Type(_)) => "TypeError",
        Err(TextError::Overflow(_)) => "OverflowError",
        Err(TextError::TooLong) => "too long",
    }
    .to_owned()
}

fn format(value: Plain, spec: &str) -> String {
    outcome(|out| Spec::parse(spec)?.write(out, value, MOST))
}

fn percent(template: &str, value: Plain) -> String {
    outcome(|out| {
        for piece in percent_pieces(template) {
            match piece? {
                PercentPiece::Text(text) => out.push_str(text),
                PercentPiece::Directive(directive) => directive.write(out, value, MOST)?,
            }
        }
        Ok(())
    })
}

#[test]
fn floats_print_with_the_fewest_digits() {
    for (x, expected) in [
        (-0.0, "-0.0"),
        (0.1 + 0.2, "0.30000000000000004"),
        (1e15, "1000000000000000.0"),
        (1e16, "1e+16"),
        (0.0001, "0.0001"),
        (1.5e-7, "1.5e-07"),
        (5e-324, "5e-324"),
        (1.0 / f64::from(1 << 25), "2.9802322387695312e-08"),
        (1e15 + 0.25, "1000000000000000.2"),
        (f64::NEG_INFINITY, "-inf"),
        (-f64::NAN, "nan"),
    ] {
        let mut out = String::new();
        write_float(&mut out, x);
        assert_eq!(out, expected);
    }
}

#[test]
fn specs_format_values() {
    for (value, spec, expected) in [
        (Bool(true), "", "True"),
        (Bool(true), "3", "  1"),
        (Int(i32::MIN), ",", "-2,147,483,648"),
        (Int(1234), "08,", "0,001,234"),
        (Int(-255), "#08X", "-0X000FF"),
        (Int(5), "<+04", "+500"),
        (Int(5), ".1%", "500.0%"),
        (Float(2.5), ".0f", "2"),
        (Float(2.5), "#.0e", "2.e+00"),
        (Float(1234.5), "é^12,.2f", "éé1,234.50éé"),
        (Float(100.0), ".3", "1e+02"),
        (Float(100.0), ".4", "100.0"),
        (Float(100.0), ".3g", "100"),
        (Float(0.5), ".2000000000g", "0.5"),
        (Float(f64::INFINITY), "08,", "00000inf"),
        (Str("héllo"), "05.2", "hé000"),
        (Str("a"), "+", "ValueError"),
        (Str("a"), "d", "ValueError"),
        (Int(1), ".2", "ValueError"),
        (Int(1), ",x", "ValueError"),
        (Int(1), "=5", "ValueError"),
        (Float(1.0), "d", "ValueError"),
        (Float(1.0), ".f", "ValueError"),
        (Int(1), "99999999999999999999", "ValueError"),
        (Int(1), "09223372036854775807,", "too long"),
        (Str(""), "€<9223372036854775807", "too long"),
        (Float(1.0), ".2000000000f", "too long"),
    ] {
        assert_eq!(format(value, spec), expected, "{value:?} with {spec:?}");
    }
}

#[test]
fn text_may_fill_its_allowance_but_not_exceed_it() {
    assert_eq!(format(Float(0.5), ".99998f"), format!("0.5{}", "0".repeat(MOST - 3)));
    assert_eq!(format(Float(0.5), ".99999f"), "too long");
}

#[test]
fn percent_templates_format_values() {
    for (template, value, expected) in [
        ("%d%% of", Int(5), "5% of"),
        ("%+ 06d|%-05x|%6.3o", Int(10), "+00010|a    |   012"),
        ("%d", Float(-0.5), "0"),
        ("%i", Float(1e20), "100000000000000000000"),
        ("%.f %e %g", Bool(true), "1 1.000000e+00 1"),
        ("%05.2s", Str("abc"), "   ab"),
        ("%d", Str("1"), "TypeError"),
        ("%x", Float(1.0), "TypeError"),
        ("%d", Float(f64::INFINITY), "OverflowError"),
        ("%d", Float(f64::NAN), "ValueError"),
        ("%#x", Int(1), "ValueError"),
        ("100%", Int(1), "ValueError"),
        ("%.2000000000d", Int(1), "too long"),
    ] {
        assert_eq!(percent(template, value), expected, "{template:?} with {value:?}");
    }
}

#[test]
fn format_templates_come_apart() {
    let field = |key, conversion, spec| FormatPiece::Field { key, conversion, spec };
    let template = "é{{{}{12!r}{name:>{width}}}}";
    let mut position = 0;
    for expected in [
        FormatPiece::Text("é"),
        FormatPiece::Text("{"),
        field(FieldKey::Next, None, ""),
        field(FieldKey::Number(12), Some('r'), ""),
        field(FieldKey::Name("name"), None, ">{width}"),
        FormatPiece::Text("}"),
    ] {
        let (piece, next) = format_piece(template, position).unwrap().unwrap();
        assert_eq!(piece, expected);
        position = next;
    }
    assert_eq!(format_piece(template, position), Ok(None));
    for bad in ["{", "}", "{a.b}", "{a[0]}", "{!a}", "{!}", "{!rr}", "{:{}", "{a{}}"] {
        assert!(matches!(format_piece(bad, 0), Err(TextError::Value(_))), "{bad}");
    }
}

#[test]
fn numbers_are_read() {
    for (text, base, expected) in [
        (" -2_147_483_648\n", 10, Ok(i32::MIN)),
        ("+0x_fF", 16, Ok(255)),
        ("0b1", 16, Ok(0xb1)),
        ("zz", 36, Ok(1295)),
        ("2147483648", 10, Err(IntError::Overflow)),
        ("99999999999999999999999x", 10, Err(IntError::Invalid)),
        ("1__0", 10, Err(IntError::Invalid)),
        ("0x", 16, Err(IntError::Invalid)),
        ("- 1", 10, Err(IntError::Invalid)),
    ] {
        assert_eq!(parse_int(text, base), expected, "{text:?}");
    }
    for (text, expected) in [
        (" 1_0.5e1 ", Some(105.0)),
        ("-.5", Some(-0.5)),
        ("+InFiNiTy", Some(f64::INFINITY)),
        ("1_.5", None),
        (".", None),
        ("", None),
    ] {
        assert_eq!(parse_float(text), expected, "{text:?}");
    }
}

#[test]
fn rounding_goes_by_the_exact_value_then_to_even() {
    for (x, digits, expected) in [
        (2.675, 2, Some(2.67)),
        (0.125, 2, Some(0.12)),
        (250.0, -2, Some(200.0)),
        (50.0, -2, Some(0.0)),
        (-50.5, -2, Some(-100.0)),
        (0.1, i32::MAX, Some(0.1)),
        (1e300, i32::MIN, Some(0.0)),
        (f64::MAX, -308, None),
    ] {
        assert_eq!(round_float(x, digits), expected, "{x} to {digits}");
    }
    for (n, digits, expected) in
        [(25, -1, 20), (-35, -1, -40), (7, 3, 7), (i32::MAX, -1, 2_147_483_650), (9, i32::MIN, 0)]
    {
        assert_eq!(round_int(n, digits), expected, "{n} to {digits}");
    }
}

#[test]
fn repr_escapes_controls_and_the_quote() {
    let mut out = String::new();
    write_escaped(&mut out, "'\"\\\n\t\0\u{a0}\u{ad}é", '\'');
    assert_eq!(out, r#"\'"\\\n\t\x00\xa0\xadé"#);
    assert!(is_space('\x1c') && is_space('\u{3000}') && !is_space('\u{200b}'));
}
