//! Hides every stimulus behind a random id, and notes in the key which is which.

use std::collections::BTreeMap;

use anyhow::Result;

use super::item::{Item, Stimulus};
use crate::listen::key::{Key, Trial};
use crate::listen::{LOW_ANCHOR, Method, STANDARD_STIMULI};

/// Consonants spell no word that could be taken for a condition's name.
const ID_LETTERS: &[u8] = b"bcdfghjklmnpqrstvwxz";
const ID_LENGTH: usize = 12;

/// A test with its conditions hidden.
pub struct BlindTest<'a> {
    pub key: Key,
    /// The stimulus that each id stands for. The ids are random, so their order says nothing.
    pub sounds: BTreeMap<String, &'a Stimulus>,
}

impl<'a> BlindTest<'a> {
    /// `repeats` is how often a listener answers each trial.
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
                    // This is training's easy example, which does not count.
                    test.add_trial(item, &reference, [original, stimulus], 0)?;
                }
            }
        }
        // In the order of the command line, a trial's position would name its condition.
        test.key.trials.sort_by(|a, b| a.sounds.cmp(&b.sounds));
        Ok(test)
    }

    /// Each trial gets its own copy of the hidden reference, since a sound that several trials
    /// share could only be that one.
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

/// The system's generator is used because a seeded one would let one id foretell the next.
fn random_id() -> Result<String> {
    let letter = |_| Ok(char::from(ID_LETTERS[getrandom::u32()? as usize % ID_LETTERS.len()]));
    (0..ID_LENGTH).map(letter).collect()
}
