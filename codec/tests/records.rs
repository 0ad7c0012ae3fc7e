//! Bare records, and record archives.

mod common;

use std::io::Cursor;
use std::sync::LazyLock;

use common::*;
use premix::{
    DecodeOptions, ErrorKind, Options, Profile, RecordArchive, RecordCodec, Trained, Trainer,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn events(seed: u64, count: usize) -> Vec<Vec<u8>> {
    let mut random = Random(seed);
    (0..count).map(|index| event(&mut random, index)).collect()
}

static TRAINED: LazyLock<Trained> =
    LazyLock::new(|| Trainer::new().train_records(events(1, 1000)).unwrap());
static CODEC: LazyLock<RecordCodec> = LazyLock::new(|| RecordCodec::new(&TRAINED.profile).unwrap());

fn with_profile() -> Options {
    Options::new().records(true).profile(TRAINED.profile.clone())
}

#[test]
fn unseen_records_shrink_about_as_promised() {
    let records = events(2, 1000);
    let compressed = CODEC.compress_batch(&records).concat().len() as f64;
    let bits_per_byte = 8.0 * compressed / records.concat().len() as f64;
    assert!(bits_per_byte < 1.2, "{bits_per_byte}");
    assert!(
        (bits_per_byte / TRAINED.bits_per_byte_after - 1.0).abs() < 0.25,
        "{bits_per_byte} {TRAINED:?}"
    );
}

#[test]
fn a_batch_gives_what_single_calls_give_on_any_thread() {
    let mut records = events(3, 300);
    records.extend([
        Vec::new(),
        b"\n".to_vec(),
        noise(500),
        prose(20_000),
        vec![0; 8192],
        vec![b'\n'; 8191],
    ]);
    records.extend(events(4, 50));
    let compressed = CODEC.compress_batch(&records);
    std::thread::scope(|scope| {
        for (records, compressed) in records.chunks(100).zip(compressed.chunks(100)) {
            scope.spawn(move || {
                let mut buffer = b"stale".to_vec();
                for (record, compressed) in records.iter().zip(compressed) {
                    CODEC.compress_into(record, &mut buffer);
                    assert_eq!(&buffer, compressed);
                    CODEC.decompress_into(compressed, record.len(), &mut buffer).unwrap();
                    assert_eq!(&buffer, record);
                }
            });
        }
    });
    let restored: Vec<_> =
        CODEC.decompress_batch(&compressed, 20_000).into_iter().map(Result::unwrap).collect();
    assert!(restored == records);
}

#[test]
fn the_limit_fails_only_the_long_record() {
    let records = [events(5, 1).remove(0), json_lines(9000), noise(101), b"short".to_vec()];
    let results = CODEC.decompress_batch(&CODEC.compress_batch(&records), 100);
    let kinds: Vec<_> =
        results.iter().map(|result| result.as_ref().err().map(premix::Error::kind)).collect();
    assert_eq!(kinds, [None, Some(ErrorKind::LimitExceeded), Some(ErrorKind::LimitExceeded), None]);
}

#[test]
fn a_checksum_catches_damage_and_the_wrong_profile() {
    let codec = CODEC.clone().with_checksum(true);
    let other =
        RecordCodec::new(&Trainer::new().level(1).train_records(events(6, 100)).unwrap().profile)
            .unwrap()
            .with_checksum(true);
    for record in [events(7, 1).remove(0), noise(30), Vec::new()] {
        let compressed = codec.compress(&record);
        assert_eq!(codec.decompress(&compressed, 100).unwrap(), record);
        assert!(other.decompress(&compressed, 10_000).is_err());
        for index in 0..compressed.len() {
            let mut damaged = compressed.clone();
            damaged[index] ^= 0x40;
            assert!(codec.decompress(&damaged, 10_000).map_or(true, |decoded| decoded == record));
            assert!(codec.decompress(&compressed[..index], 10_000).is_err());
        }
    }
}

#[test]
fn training_respects_its_limits() {
    let profile = Trainer::new().max_size(9000).train_records(events(8, 3000)).unwrap().profile;
    assert!((8000..=9000).contains(&profile.as_bytes().len()) && profile.sample_records() < 3000);
    let error = Trainer::new().train_records(events(8, 7)).unwrap_err();
    assert!(
        error.kind() == ErrorKind::CorpusTooSmall
            && error.to_string().contains("7 sample records")
            && error.to_string().contains("50")
    );
    assert_eq!(
        Trainer::new().max_size(1000).train_records(events(8, 100)).unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
    assert_eq!(
        RecordCodec::new(&Profile::builtin("json", 5).unwrap()).unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
}

#[test]
fn odd_samples_still_train() {
    for samples in [
        vec![Vec::new(); 60],
        vec![b"same\n".to_vec(); 60],
        noise(6000).chunks(100).map(<[u8]>::to_vec).collect(),
    ] {
        let codec =
            RecordCodec::new(&Trainer::new().level(2).train_records(&samples).unwrap().profile)
                .unwrap();
        assert_eq!(codec.decompress(&codec.compress(&samples[0]), 100).unwrap(), samples[0]);
    }
}

fn assert_archive_holds(data: &[u8], options: &Options) -> Vec<u8> {
    let archive = premix::compress_with(data, options).unwrap();
    assert!(premix::decompress_with(&archive, &DecodeOptions::new().threads(2)).unwrap() == data);
    let mut records = RecordArchive::new(Cursor::new(&archive)).unwrap();
    let lines: Vec<&[u8]> = data.split_inclusive(|&byte| byte == b'\n').collect();
    assert_eq!(records.len(), lines.len() as u64);
    for (index, line) in lines.iter().enumerate().rev() {
        assert!(records.get(index as u64).unwrap() == *line, "record {index}");
    }
    let error = records.get(records.len()).unwrap_err();
    assert!(error.to_string().contains(&format!("{} records", lines.len())));
    archive
}

#[test]
fn an_archive_restores_every_kind_of_line() {
    let odd = [
        &b"crlf\r\n\n\n\xff\xfe not UTF-8\n"[..],
        &vec![b'x'; 100_000],
        b"\n",
        &json_lines(30_000),
        b"no newline",
    ]
    .concat();
    for data in [odd, Vec::new(), b"\n".to_vec(), vec![b'\n'; 3000]] {
        assert_archive_holds(&data, &with_profile());
        assert_archive_holds(&data, &with_profile().block_size(1000).threads(3));
    }
}

#[test]
fn without_a_profile_an_archive_trains_its_own() {
    let options = Options::new().records(true).level(2);
    assert!(assert_archive_holds(&json_lines(300_000), &options).len() < 300_000 / 4);
    assert!(assert_archive_holds(&vec![b'x'; 100_000], &options).len() < 20_000);
    assert_archive_holds(b"too\nfew\n", &options);
    assert_archive_holds(b"", &options);
}

#[test]
fn joined_archives_count_on() {
    let parts = [
        (b"a\nb\n".to_vec(), Options::new().records(true)),
        (json_lines(500), with_profile().embed(false)),
    ];
    let joined: Vec<u8> = parts
        .iter()
        .flat_map(|(data, options)| premix::compress_with(data, options).unwrap())
        .collect();
    assert_eq!(
        RecordArchive::new(Cursor::new(&joined)).unwrap().get(2).unwrap_err().kind(),
        ErrorKind::MissingProfile
    );
    let mut records = RecordArchive::with_options(
        Cursor::new(&joined),
        &DecodeOptions::new().profile(TRAINED.profile.clone()),
    )
    .unwrap();
    assert!(parts[1].0.starts_with(&records.get(2).unwrap()));
    assert_eq!(records.get(1).unwrap(), b"b\n");
}

#[test]
fn a_plain_archive_has_no_records() {
    let plain = Cursor::new(premix::compress(b"a\nb\n", 1).unwrap());
    assert_eq!(
        RecordArchive::new(plain).err().map(|error| error.kind()),
        Some(ErrorKind::InvalidInput)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_bytes_are_a_record_and_grow_by_at_most_one(record in prop::collection::vec(prop_oneof![any::<u8>(), Just(b'\n'), Just(b'"')], 0..40)) {
        let compressed = CODEC.compress(&record);
        prop_assert!(compressed.len() <= record.len() + 1);
        prop_assert_eq!(CODEC.decompress(&compressed, record.len()).unwrap(), record);
    }

    #[test]
    fn any_bytes_decode_within_the_limit(bytes in prop::collection::vec(any::<u8>(), 0..20)) {
        prop_assert!(CODEC.decompress(&bytes, 300).map_or(true, |record| record.len() <= 300));
    }
}
