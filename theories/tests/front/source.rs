use encoding_rs::WINDOWS_1252;

use super::*;

const TEXT: &str = "# café\nlemma l: «x = 1» <= 2\n";

fn decoded(bytes: &[u8]) -> String {
    Source::from_bytes("T.pthy", bytes).unwrap().text().to_owned()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_encoding_gives_the_same_text() {
    for text in [TEXT.to_owned(), TEXT.replace('\n', "\r\n"), TEXT.replace('\n', "\r")] {
        assert_eq!(decoded(&WINDOWS_1252.encode(&text).0), TEXT);
        for text in [text.clone(), format!("\u{feff}{text}")] {
            assert_eq!(decoded(text.as_bytes()), TEXT);
            assert_eq!(decoded(&utf16(&text, u16::to_le_bytes)), TEXT);
            assert_eq!(decoded(&utf16(&text, u16::to_be_bytes)), TEXT);
        }
    }
}

#[test]
fn utf16_is_recognised_in_other_scripts() {
    let text = "# 三つの扉のうち一つに賞品がある\nvar 賞品 : nat\n";
    assert_eq!(decoded(&utf16(text, u16::to_le_bytes)), text);
    assert_eq!(decoded(&utf16(text, u16::to_be_bytes)), text);
}

#[test]
fn a_stray_byte_leaves_the_rest_of_utf8_alone() {
    assert_eq!(decoded(&[b"# caf\xe9\n", "x ≤ 1".as_bytes()].concat()), "# café\nx ≤ 1");
}

#[test]
fn pasted_symbols_mean_the_plain_ones() {
    let scope = theory(&Store::new(), "T", &[], "var x, счёт, 数 : nat var b : bool program a");
    for (pasted, plain) in [
        ("x\u{a0}−\t2 × счёт·数", "x - 2 * счёт * 数"),
        ("¬b ∧ x ≤ 1 ∨ x ≥ 2 ∧ x ≠ 3", "not b and x <= 1 or x >= 2 and x != 3"),
        ("!b && x == 1 || b", "not b and x = 1 or b"),
        ("«b» ⊫ ∞", "[b] <= infinity"),
        ("a ⊑ {μX { {X} ⊓ {μ Y { Y }} }}", "refined_by(a, {mu X { {X} [] {mu Y { Y }} }})"),
        ("x<-1", "x < -1"),
        ("0.25 + 1e-3", "1/4 + 1/1000"),
    ] {
        assert_eq!(term(&scope, pasted), term(&scope, plain), "{pasted}");
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let source = Source::new("a\x1b[2J.pthy", "lemma l: \x1b # \x07\u{9b}\u{202e}");
    let rendered = read_source(&mut prelude(), &source).unwrap_err().render(false);
    assert!(rendered.contains("U+001B"), "{rendered}");
    assert!(!rendered.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{rendered:?}");
}

#[test]
fn columns_count_characters_and_colour_is_optional() {
    let error = read(&mut prelude(), "\r\nlemma é: «b» ≤ oops_").unwrap_err();
    assert_eq!((error.file(), error.position()), (Some("T.pthy"), Some((2, 16))));
    assert!(error.render(true).contains('\x1b') && !error.render(false).contains('\x1b'));
}
