//! Any bytes, as compressed records and as records to compress.
#![no_main]

use std::sync::LazyLock;

use premix::{Profile, RecordCodec};

const LIMIT: usize = 20_000;

static CODEC: LazyLock<RecordCodec> = LazyLock::new(|| {
    let profile = Profile::from_bytes(include_bytes!("../../codec/tests/golden/v1/events.pmw"));
    RecordCodec::new(&profile.unwrap()).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let records: Vec<&[u8]> = bytes.splitn(6, |&byte| byte == 0xfe).collect();
    for (record, in_batch) in records.iter().zip(CODEC.decompress_batch(&records, LIMIT)) {
        assert_eq!(CODEC.decompress(record, LIMIT).ok(), in_batch.ok());
    }
    for (record, compressed) in records.iter().zip(CODEC.compress_batch(&records)) {
        assert!(compressed.len() <= record.len() + 1);
        assert_eq!(CODEC.decompress(&compressed, record.len()).unwrap(), *record);
    }
    let _ = CODEC.clone().with_checksum(true).decompress(bytes, LIMIT);
});
