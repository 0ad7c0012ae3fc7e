//! `compare`, on real files.

use std::fs;

use premix::ErrorKind;
use premix_lab::compare;
use serde_json::Value;

fn prose() -> Vec<u8> {
    let words = ["the ", "ferry ", "crosses ", "a ", "river ", "at ", "dawn, ", "and ", "waits.\n"];
    let pick = |state: &mut u32, _| {
        *state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        Some(words[(*state >> 16) as usize % words.len()])
    };
    (0..3000).scan(1, pick).collect::<String>().into()
}

fn compared(name: &str, bytes: &[u8]) -> (premix_lab::Comparison, Value) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    let comparison = compare(&[folder.path().join(name)]).unwrap();
    let json: Value = serde_json::from_str(&comparison.json()).unwrap();
    (comparison, json["files"][0].clone())
}

fn row<'a>(rows: &'a Value, method: &str) -> &'a Value {
    rows.as_array().unwrap().iter().find(|row| row["method"] == method).unwrap()
}

#[test]
fn the_static_logistic_row_is_what_the_codec_achieves() {
    let (comparison, file) = compared("prose", &prose());
    let profile = premix::Profile::builtin(file["profile"].as_str().unwrap(), 5).unwrap();
    let options = premix::Options::new().profile(profile).fit(false);
    let archive = premix::compress_with(&prose(), &options).unwrap();
    let real = premix::list(&archive[..]).unwrap().blocks[0].compressed_bytes as f64;
    let ideal = row(&file["binary"], "static logistic, built-in")["bytes"].as_f64().unwrap();
    assert!((ideal / real - 1.0).abs() < 0.03, "{ideal} against {real}");
    assert!(comparison.table().contains("ideal code lengths"));
    assert!(!comparison.table().contains("sampled"));
}

#[test]
fn no_method_beats_the_entropy_and_training_beats_equal_weights() {
    let (_, file) = compared("prose", &prose());
    let entropy = 3000.0 * 9f64.log2() / 8.0;
    for row in ["binary", "whole_byte"].iter().flat_map(|kind| file[kind].as_array().unwrap()) {
        assert!(row["bytes"].as_f64().unwrap() > entropy, "{}", row["method"]);
    }
    let trained = row(&file["whole_byte"], "static linear, trained");
    assert!(trained["bytes"].as_u64() < row(&file["whole_byte"], "fixed")["bytes"].as_u64());
    let weights = (0..5).map(|order| trained["settings"][format!("w{order}")].as_f64().unwrap());
    assert!((weights.sum::<f64>() - 1.0).abs() < 1e-4);
}

#[test]
fn an_empty_or_missing_file_is_named_in_the_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (name, empty) = (file.path().to_str().unwrap(), compare(&[file.path()]).unwrap_err());
    assert_eq!(empty.kind(), ErrorKind::InvalidInput);
    assert!(empty.to_string().starts_with(&format!("{name}: the file is empty")));
    let missing = compare(&["no-such-file"]).unwrap_err();
    assert!(missing.kind() == ErrorKind::Io && missing.to_string().contains("no-such-file"));
}

#[cfg(unix)]
#[test]
fn one_byte_with_an_awkward_name_is_charted() {
    let (comparison, file) = compared("<a>&\x1b", b"x");
    assert!(comparison.svg().contains("&lt;a&gt;&amp;\\u{1b}"));
    assert!(!comparison.table().contains('\x1b'));
    assert_eq!(row(&file["whole_byte"], "fixed")["bits_per_byte"].as_f64().unwrap().round(), 8.0);
}
