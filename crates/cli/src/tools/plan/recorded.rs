//! Flags that can be passed on to another command.

use std::ffi::{OsStr, OsString};
use std::ops::Deref;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};

/// Parsed flags, with words that would give them again.
#[derive(Debug)]
pub struct Recorded<T> {
    flags: T,
    pub words: Vec<OsString>,
}

impl<T> Deref for Recorded<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.flags
    }
}

impl<T: Args> FromArgMatches for Recorded<T> {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let mut words = Vec::new();
        for arg in T::augment_args(Command::new("")).get_arguments() {
            let id = arg.get_id().as_str();
            if matches.value_source(id) != Some(ValueSource::CommandLine) {
                continue;
            }
            let values = matches.get_raw(id).into_iter().flatten().collect::<Vec<_>>();
            let value = values.join(OsStr::new(","));
            let looks_like_flag = value.len() > 1 && value.as_encoded_bytes()[0] == b'-';
            let (mut word, value) = match arg.get_long() {
                Some(long) if arg.get_action().takes_values() => {
                    (format!("--{long}=").into(), value)
                }
                Some(long) => (format!("--{long}").into(), OsString::new()),
                None => (OsString::from(if looks_like_flag { "./" } else { "" }), value),
            };
            word.push(value);
            words.push(word);
        }
        Ok(Self { flags: T::from_arg_matches(matches)?, words })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

impl<T: Args> Args for Recorded<T> {
    fn augment_args(command: Command) -> Command {
        T::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        T::augment_args_for_update(command)
    }
}
