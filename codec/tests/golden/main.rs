//! Files that a release wrote must open in every later one. Add to `v1/`; never change it.

#[path = "../common/mod.rs"]
mod common;
mod freeze;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

use premix::{BlockInfo, DecodeOptions, Profile, RecordArchive, RecordCodec};
use premix_shared::filter::Filter;
use premix_shared::kernel::Path;
use premix_shared::wire::Cursor;
use xxhash_rust::xxh3::xxh3_64;

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/golden/v1", name].iter().collect()
}

fn read(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

fn lines(name: &str) -> Vec<String> {
    String::from_utf8(read(name)).unwrap().lines().map(String::from).collect()
}

fn profile(name: &str) -> Profile {
    Profile::from_bytes(&read(name)).unwrap()
}

/// A line of `archives.txt`: the name, and the length and XXH3-64 of the content.
fn summary(name: &str, content: &[u8]) -> String {
    format!("{name} {} {:016x}", content.len(), xxh3_64(content))
}

/// A line of `builtins.txt`: the name, and the XXH3-64 of the whole file.
fn identity(builtin: &Profile) -> String {
    format!("{} {:016x}", builtin.name(), xxh3_64(builtin.as_bytes()))
}

fn first_word(line: &str) -> &str {
    line.split(' ').next().unwrap()
}

fn blocks(name: &str) -> Vec<BlockInfo> {
    premix::list(&read(name)[..]).unwrap().blocks
}

#[test]
fn golden_files_decode() {
    let options = DecodeOptions::new().profile(profile("table.pmw")).profile(profile("linear.pmw"));
    for line in lines("archives.txt") {
        let name = first_word(&line);
        assert_eq!(summary(name, &premix::decompress_with(&read(name), &options).unwrap()), line);
    }

    let content = premix::decompress(&read("records.pmz")).unwrap();
    let mut archive = RecordArchive::new(std::io::Cursor::new(read("records.pmz"))).unwrap();
    let fetched = (0..archive.len()).flat_map(|index| archive.get(index).unwrap());
    assert!(fetched.eq(content));

    // Each entry is a record, its bare form, and its form with a checksum.
    let (file, bare) = (read("events.records"), RecordCodec::new(&profile("events.pmw")).unwrap());
    let (mut entries, checked) = (Cursor(&file), bare.clone().with_checksum(true));
    while !entries.0.is_empty() {
        let record = entries.bytes().unwrap();
        for codec in [&bare, &checked] {
            assert_eq!(codec.decompress(entries.bytes().unwrap(), record.len()).unwrap(), record);
        }
    }
}

#[test]
fn every_simd_path_decodes_them() {
    for path in Path::available() {
        let mut this_test = Command::new(std::env::current_exe().unwrap());
        this_test.args(["--exact", "golden_files_decode"]).env("PREMIX_SIMD", path.name());
        let report = String::from_utf8(this_test.output().unwrap().stdout).unwrap();
        assert!(report.contains("ok. 1 passed"), "{}: {report}", path.name());
    }
}

#[test]
fn no_built_in_profile_changes_or_disappears() {
    let frozen = lines("builtins.txt");
    let today: Vec<String> = Profile::builtins().unwrap().iter().map(identity).collect();
    assert_eq!(today[..frozen.len()], frozen);

    // The archive names each of them by its id.
    let named = blocks("builtins.pmz").into_iter().map(|block| block.profile.unwrap());
    assert!(named.eq(frozen.iter().map(|line| first_word(line))));
}

#[test]
fn they_cover_every_built_in_profile_filter_and_lane_count() {
    let all: Vec<_> =
        lines("archives.txt").iter().flat_map(|line| blocks(first_word(line))).collect();
    for builtin in Profile::builtins().unwrap() {
        assert!(all.iter().any(|block| block.profile == Some(builtin.name())), "{builtin:?}");
    }
    for filter in (0..=u8::MAX).filter_map(|id| Filter::from_id(id).ok()) {
        assert!(all.iter().any(|block| block.filters.contains(&filter.name())), "{filter:?}");
    }
    let lanes: BTreeSet<u32> = all.iter().map(|block| block.lanes).collect();
    assert!(lanes.into_iter().eq(0..=premix_shared::logistic::MAX_LANES as u32));
    for name in ["searched.pmz", "linear-fitted.pmz"] {
        assert!(blocks(name)[0].fitted_bytes > 0, "{name}");
    }
}
