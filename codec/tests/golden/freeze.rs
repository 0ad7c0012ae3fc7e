//! How the golden files were made, after `freeze_lanes` in the library's own tests.

use std::io::Write;

use premix::{Mixer, Options, Profile, RecordCodec, Trainer};
use premix_shared::wire::put_bytes;

use super::common::*;
use super::{identity, path, read, summary};

/// Refuses to replace a file.
fn create(name: &str, bytes: &[u8]) {
    std::fs::File::create_new(path(name)).unwrap().write_all(bytes).unwrap();
}

/// The lines of `archives.txt`.
struct Summaries(String);

impl Summaries {
    /// Writes the parts' archives, joined.
    fn freeze(&mut self, name: &str, parts: impl IntoIterator<Item = (Vec<u8>, Options)>) {
        let (mut content, mut archive) = (Vec::new(), Vec::new());
        for (data, options) in parts {
            archive.extend(premix::compress_with(&data, &options).unwrap());
            content.extend(data);
        }
        create(name, &archive);
        self.0 += &(summary(name, &content) + "\n");
    }
}

fn with(profile: &Profile) -> Options {
    Options::new().profile(profile.clone())
}

fn with_builtin(name: &str) -> Options {
    with(&Profile::builtin(name, 5).unwrap())
}

fn freeze_builtins(summaries: &mut Summaries) {
    let builtins = Profile::builtins().unwrap();
    let mixed = [prose(250), csv(250), json_lines(300), markup(200), table(260), vec![0; 90]];
    summaries.freeze("builtins.pmz", builtins.iter().map(|one| (mixed.concat(), with(one))));
    let identities = builtins.iter().map(|builtin| identity(builtin) + "\n");
    create("builtins.txt", identities.collect::<String>().as_bytes());
}

fn freeze_filters(summaries: &mut Summaries) {
    let masked = [&b">a\nACGTacgtNNnn\nAC\n"[..], &fasta(3000).to_ascii_lowercase()].concat();
    let picture = (0..12_000).map(|n| (n % 100 + n / 100 + n * n % 3) as u8).collect();
    let with_gaps = (0..2000).map(|n| match n % 300 {
        100..105 => -9999.0,
        _ => 20.0 + (n as f32 / 90.0).sin(),
    });
    let more = [
        ("utf16", "csv", as_utf16(&with_crlf(&with_separator(&csv(2000), "\t")), true)),
        ("crlf", "text", [with_crlf(&prose(3000)), prose(200), with_crlf(&prose(900))].concat()),
        ("fasta", "dna", [fasta(3000), masked].concat()),
        ("align32", "num32", floats(5000)[1..].to_vec()),
        ("predict", "smooth", [prose(43), sound(8000, false)].concat()),
        ("predict", "smooth", picture),
        ("predict", "smooth", with_gaps.flat_map(f32::to_le_bytes).collect()),
    ];
    for (number, (filter, kind, data)) in (1..).zip(filtered_samples(8001).into_iter().chain(more))
    {
        summaries.freeze(&format!("filter-{number}-{filter}.pmz"), [(data, with_builtin(kind))]);
    }
}

/// Each context sees one whole word of the signals, so none goes untested.
fn freeze_signals(summaries: &mut Summaries) {
    let builtin = Profile::builtin("generic-16", 5).unwrap();
    let mut parts = premix_shared::profile::Profile::from_file(builtin.as_bytes()).unwrap();
    for (word, context) in parts.shape.contexts.iter_mut().enumerate() {
        context.mask.0 = std::array::from_fn(|index| if index == word { !0 } else { 0 });
    }
    let options = with(&Profile::from_bytes(&parts.to_file()).unwrap());
    let mixed = [prose(800), csv(1500), json_lines(900), markup(900), fasta(500), table(1300)];
    summaries.freeze("signals.pmz", [(mixed.concat(), options.fit(false))]);
}

fn freeze_trained(summaries: &mut Summaries) {
    let own = Trainer::new().level(2).train(&[table(40_000)]).unwrap().profile;
    create("table.pmw", own.as_bytes());
    summaries.freeze("embedded.pmz", [(table(3000), with(&own))]);
    summaries.freeze("named.pmz", [(table(3000), with(&own).embed(false))]);

    let linear = Trainer::new().mixer(Mixer::Linear).train(&[prose(40_000)]).unwrap().profile;
    create("linear.pmw", linear.as_bytes());
    summaries.freeze("linear.pmz", [(prose(6000), with(&linear).fit(false))]);
    // Long enough that each lane takes several stripes, and reloads its rANS state.
    let long = json_lines(60).repeat(30_000);
    summaries.freeze("linear-fitted.pmz", [(long, with(&linear).level(1).embed(false).fit(true))]);
}

fn freeze_records(summaries: &mut Summaries) {
    let samples = json_lines(30_000);
    let samples = samples.split_inclusive(|&byte| byte == b'\n');
    let profile = Trainer::new().max_size(12_000).train_records(samples).unwrap().profile;
    create("events.pmw", profile.as_bytes());

    let mut random = Random(99);
    let mut records: Vec<_> = (0..20).map(|index| event(&mut random, index)).collect();
    records.extend([vec![], vec![b'\n'], noise(40), json_lines(400), prose(90).repeat(100)]);
    let (bare, mut file) = (RecordCodec::new(&profile).unwrap(), Vec::new());
    let checked = bare.clone().with_checksum(true);
    for record in &records {
        for bytes in [record, &bare.compress(record), &checked.compress(record)] {
            put_bytes(&mut file, bytes);
        }
    }
    create("events.records", &file);

    let lines = [json_lines(22_000), b"\r\n\n\xff no newline".to_vec()].concat();
    summaries.freeze("records.pmz", [(lines, with(&profile).records(true).block_size(20_000))]);
    summaries.freeze("records-stored.pmz", [(csv(200), Options::new().records(true))]);
}

#[test]
#[ignore = "writes the golden files"]
fn freeze() {
    let lanes = premix::decompress(&read("lanes.pmz")).unwrap();
    let mut summaries = Summaries(summary("lanes.pmz", &lanes) + "\n");
    summaries.freeze("empty.pmz", [(Vec::new(), Options::new())]);
    summaries.freeze("stored.pmz", [(noise(200), Options::new())]);
    summaries.freeze("blocks.pmz", [(markup(5000), Options::new().block_size(1500))]);
    summaries.freeze("searched.pmz", [(table(52_000), with_builtin("text").level(7))]);
    summaries.freeze("repetitive.pmz", [(json_lines(3000).repeat(80), Options::new().level(1))]);
    freeze_builtins(&mut summaries);
    freeze_filters(&mut summaries);
    freeze_signals(&mut summaries);
    freeze_trained(&mut summaries);
    freeze_records(&mut summaries);
    create("archives.txt", summaries.0.as_bytes());
}
