//! Hides every stimulus behind a random id, and records in the key which condition each id is.

use std::collections::BTreeMap;

use anyhow::Result;

use super::item::{Item, Stimulus};
use crate::listen::key::{Key, Trial};
use crate::listen::method::{LOW_ANCHOR, Method, STANDARD_STIMULI};

/// Ids use only consonants, so that none spells a word that could be taken for a condition's name.
const ID_LETTERS: &[u8] = b"bcdfghjklmnpqrstvwxz";
const ID_LENGTH: usize = 12;

/// A test with its conditions hidden.
pub struct BlindTest<'a> {
    pub key: Key,
    /// The stimulus that each id stands for. The ids are random, so their order says nothing.
    pub sounds: BTreeMap<String, &'a Stimulus>,
}

impl<'a> BlindTest<'a> {
    /// Builds the trials and their key. `repeats` is the number of times that a listener answers
    /// each trial.
    pub fn new(title: &str, method: Method, items: &'a [Item], repeats: usize) -> Result<Self> {
        let key = Key::new(random_id()?, title.to_owned(), method, Vec::new());
        let mut test = Self { key, sounds: BTreeMap::new() };
        for (index, item) in items.iter().enumerate() {
            let original = &item.stimuli[0];
            let reference = test.hide(original)?;
            if method == Method::Mushra {
                test.add_trial(item, &reference, &item.stimuli, repeats)?;
                continue;
            }
            for stimulus in &item.stimuli[1..] {
                if !STANDARD_STIMULI.contains(&&*stimulus.id) {
                    test.add_trial(item, &reference, [original, stimulus], repeats)?;
                } else if index == 0 && stimulus.id == LOW_ANCHOR {
                    // The low anchor serves as an easy example in training only, so it has no
                    // repeats.
                    test.add_trial(item, &reference, [original, stimulus], 0)?;
                }
            }
        }
        // Sort by the random ids, because in command-line order a trial's position would reveal its
        // condition.
        test.key.trials.sort_by(|a, b| a.sounds.cmp(&b.sounds));
        Ok(test)
    }

    /// Adds a trial with a fresh id for each stimulus. Even the hidden reference gets a new id in
    /// each trial, because an id shared between trials would reveal it.
    fn add_trial(
        &mut self,
        item: &Item,
        reference: &str,
        stimuli: impl IntoIterator<Item = &'a Stimulus>,
        repeats: usize,
    ) -> Result<()> {
        let hidden = stimuli.into_iter().map(|one| Ok((self.hide(one)?, one.name.clone())));
        let sounds = hidden.collect::<Result<_>>()?;
        self.key.trials.push(Trial {
            item: item.name.clone(),
            sample_rate: item.sample_rate,
            channels: item.channels,
            repeats,
            reference: reference.to_owned(),
            sounds,
        });
        Ok(())
    }

    fn hide(&mut self, stimulus: &'a Stimulus) -> Result<String> {
        let id = random_id()?;
        self.sounds.insert(id.clone(), stimulus);
        Ok(id)
    }
}

/// Draws an id from the operating system's generator. With a seeded generator, one id would predict
/// the next.
fn random_id() -> Result<String> {
    let letter = |_| Ok(char::from(ID_LETTERS[getrandom::u32()? as usize % ID_LETTERS.len()]));
    (0..ID_LENGTH).map(letter).collect()
}
