//! The flags -1 to -9.

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, Error, FromArgMatches};

const FLAGS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// The levels that were given, in their order on the command line.
pub struct Levels(Vec<u32>);

impl Levels {
    /// The last flag wins, so that one can override an alias.
    pub fn last(&self) -> u32 {
        self.0.last().copied().unwrap_or(premix::DEFAULT_LEVEL)
    }

    /// Every level that was given, lowest first.
    pub fn all_or(&self, default: &[u32]) -> Vec<u32> {
        let mut levels = if self.0.is_empty() { default } else { &self.0 }.to_vec();
        levels.sort_unstable();
        levels
    }
}

impl FromArgMatches for Levels {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let mut given: Vec<_> = (1..)
            .zip(FLAGS)
            .filter(|(_, flag)| matches.value_source(flag) == Some(ValueSource::CommandLine))
            .collect();
        given.sort_by_key(|(_, flag)| matches.index_of(flag));
        Ok(Self(given.into_iter().map(|(level, _)| level).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|levels| *self = levels)
    }
}

impl Args for Levels {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|flag| {
            let arg = Arg::new(flag).short(flag.chars().next()).action(ArgAction::SetTrue);
            match flag {
                "1" => arg.long("fast").help("The fastest level; -2 to -8 lie between"),
                "5" => arg.help("The default level"),
                "9" => arg.long("best").help("The level that compresses most"),
                _ => arg.hide(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
