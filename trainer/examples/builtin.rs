//! Trains the built-in profiles: `builtin CORPUS_DIR OUTPUT_DIR [KIND]...`.

use std::path::PathBuf;
use std::time::Instant;

use premix_shared::filter::Filter;
use premix_shared::prepare::Prepared;
use premix_trainer::corpus::Corpus;
use premix_trainer::solver::Solver;
use premix_trainer::train::Recipe;

const SIZES: [usize; 4] = [2, 4, 8, 16];

/// Each profile's name, its folders in the corpus, and its filter.
const KINDS: &[(&str, &[&str], Option<Filter>)] = &[
    ("text", &["text"], None),
    ("generic", &["generic"], None),
    ("utf8", &["utf8"], None),
    ("source", &["source"], None),
    ("markup", &["markup"], None),
    ("json", &["json"], None),
    ("csv", &["csv"], None),
    ("log", &["log"], None),
    ("dna", &["dna"], Some(Filter::Fasta)),
    ("exe", &["exe"], Some(Filter::X86)),
    ("database", &["database"], None),
    ("table", &["table"], None),
    ("num16", &["int16"], Some(Filter::Align16)),
    ("num32", &["int32", "float32"], Some(Filter::Align32)),
    ("num64", &["float64"], Some(Filter::Align64)),
    ("smooth", &["int8", "int16", "int32", "float32", "float64"], Some(Filter::Predict)),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [corpus_dir, output_dir, wanted @ ..] = &arguments[..] else {
        return Err("usage: builtin CORPUS_DIR OUTPUT_DIR [KIND]...".into());
    };
    let recipe = Recipe { thorough: true, solver: Solver::Lbfgs, progress: &|_, _| () };
    for &(name, folders, filter) in
        KINDS.iter().filter(|kind| wanted.is_empty() || wanted.iter().any(|name| name == kind.0))
    {
        let started = Instant::now();
        let paths: Vec<PathBuf> =
            folders.iter().map(|folder| [corpus_dir, *folder].iter().collect()).collect();
        let mut corpus = Corpus::read(&paths)?;
        // Detection gives a profile only data that its filter suits.
        let suits = |slice: &Vec<u8>| {
            filter.is_none_or(|filter| Prepared::normalised(slice).then(Some(filter)).used(filter))
        };
        corpus.training.retain(suits);
        corpus.held_out.retain(suits);
        for (inputs, trained) in SIZES.iter().zip(recipe.train(&corpus, filter, &SIZES)?) {
            std::fs::write(format!("{output_dir}/{name}-{inputs}.pmw"), trained.profile.to_file())?;
            let shape = &trained.profile.shape;
            let contexts: Vec<String> = shape
                .contexts
                .iter()
                .map(|context| format!("{}:{}", context.mask, context.pace))
                .collect();
            let [before, after] = trained.bits_per_byte;
            println!(
                "{name}-{inputs}: {before:.3} -> {after:.3} bits a byte; {}",
                contexts.join(" ")
            );
        }
        println!("{name}: {:.0?}", started.elapsed());
    }
    Ok(())
}
