//! Training profiles for files, and using them.

mod common;

use std::sync::LazyLock;

use common::*;
use premix::{DecodeOptions, ErrorKind, Options, Solver, Trained, Trainer};

static TRAINED: LazyLock<Trained> =
    LazyLock::new(|| Trainer::new().level(2).threads(1).train(&[csv(50_000)]).unwrap());

#[test]
fn both_solvers_lower_the_held_out_cost() {
    let descended =
        Trainer::new().level(2).solver(Solver::GradientDescent).train(&[csv(50_000)]).unwrap();
    for trained in [&descended, &TRAINED] {
        assert!(trained.bits_per_byte_after < 0.97 * trained.bits_per_byte_before, "{trained:?}");
        assert_eq!(trained.corpus_bytes, 50_000);
        assert!((4900..=5000).contains(&trained.held_out_bytes));
    }
    assert_ne!(descended.profile.hash(), TRAINED.profile.hash());
}

#[test]
fn any_thread_count_gives_the_same_profile_from_files_or_memory() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("inner")).unwrap();
    std::fs::write(folder.path().join("inner/table.csv"), csv(50_000)).unwrap();
    let trained = Trainer::new().level(2).threads(3).train_on_paths(&[folder.path()]).unwrap();
    assert_eq!(trained.profile.hash(), TRAINED.profile.hash());
}

#[test]
fn the_search_finds_the_filter_and_the_stride() {
    let train = |data: Vec<u8>| Trainer::new().level(2).train(&[data]).unwrap().profile;
    assert_eq!(train(sound(40_000, true)).filter(), Some("predict"));
    assert_eq!(train(fasta(40_000)).filter(), Some("fasta"));
    assert_eq!(TRAINED.profile.filter(), None);
    let stored =
        premix_shared::profile::Profile::from_file(train(table(40_000)).as_bytes()).unwrap();
    assert_eq!(stored.shape.stride, 13);
}

#[test]
fn too_little_data_says_how_much_is_needed() {
    for files in [vec![], vec![Vec::new()], vec![prose(8191)]] {
        let error = Trainer::new().train(&files).unwrap_err();
        assert!(error.kind() == ErrorKind::CorpusTooSmall && error.to_string().contains("8192"));
    }
    let error = Trainer::new().train_on_paths(&["no such folder"]).unwrap_err();
    assert!(error.kind() == ErrorKind::Io && error.to_string().contains("no such folder"));
}

#[test]
fn odd_corpora_still_train() {
    for files in [
        vec![vec![0; 8192]],
        vec![noise(9000)],
        prose(9000).chunks(30).map(<[u8]>::to_vec).collect(),
    ] {
        let trained = Trainer::new().level(1).train(&files).unwrap();
        assert!(trained.held_out_bytes > 0 && trained.bits_per_byte_after.is_finite());
        let archive =
            premix::compress_with(&files[0], &Options::new().profile(trained.profile)).unwrap();
        assert_eq!(premix::decompress(&archive).unwrap(), files[0]);
    }
}

#[test]
fn a_profile_is_embedded_once_or_named_by_its_hash() {
    let (data, profile) = (csv(9000), &TRAINED.profile);
    let options = Options::new().profile(profile.clone()).block_size(2000);
    let embedded = premix::compress_with(&data, &options).unwrap();
    assert_eq!(premix::decompress(&embedded).unwrap(), data);
    assert!(
        (1..profile.as_bytes().len() as u64)
            .contains(&premix::list(&embedded[..]).unwrap().embedded_bytes)
    );

    let named = premix::compress_with(&data, &options.embed(false)).unwrap();
    assert_eq!(premix::list(&named[..]).unwrap().needed_profiles, [profile.hash()]);
    let wrong = DecodeOptions::new().profile(premix::Profile::builtin("csv", 5).unwrap());
    for options in [&DecodeOptions::new(), &wrong] {
        let error = premix::decompress_with(&named, options).unwrap_err();
        assert!(
            error.kind() == ErrorKind::MissingProfile
                && error.to_string().contains(&profile.name())
        );
    }
    assert_eq!(premix::decompress_with(&named, &wrong.profile(profile.clone())).unwrap(), data);
}
