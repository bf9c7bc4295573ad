//! The editor's EQ match. It averages the spectra of the input and the sidechain, and then fits the
//! equaliser's nodes so that the input takes on the sidechain's tonal balance.

use lapstrake::engine::AudioReport;
use lapstrake::matching::{AverageSpectrum, MatchError, Side, match_eq};
use lapstrake::settings::Settings;
use lapstrake::settings::params::Node;

/// The long-term spectra of the input and the sidechain since listening began.
struct Spectra {
    sample_rate: f32,
    input: AverageSpectrum,
    sidechain: AverageSpectrum,
}

/// The outcome of the last successful match.
struct LastMatch {
    /// The equaliser nodes that the match placed.
    nodes: Vec<Node>,
    /// The settings just after the match. A node that differs from them has been edited since.
    settings: Box<Settings>,
}

pub struct Matcher {
    /// The fraction of the matching curve to apply, from 0 to 1.
    pub amount: f32,
    is_listening: bool,
    spectra: Option<Spectra>,
    last_match: Option<LastMatch>,
    error: Option<MatchError>,
}

impl Default for Matcher {
    fn default() -> Self {
        Self { amount: 1.0, is_listening: false, spectra: None, last_match: None, error: None }
    }
}

impl Matcher {
    pub fn is_listening(&self) -> bool {
        self.is_listening
    }

    /// Returns whether a finished match exists, which a change of `amount` would refit.
    pub fn has_matched(&self) -> bool {
        !self.is_listening && self.error.is_none() && self.last_match.is_some()
    }

    pub fn listen(&mut self) {
        (self.is_listening, self.spectra, self.error) = (true, None, None);
    }

    pub fn push(&mut self, report: &AudioReport) {
        if !self.is_listening {
            return;
        }
        let sample_rate = report.sample_rate;
        if self.spectra.as_ref().is_none_or(|spectra| spectra.sample_rate != sample_rate) {
            let fresh = AverageSpectrum::new(sample_rate, 1).ok();
            self.spectra =
                fresh.map(|input| Spectra { sample_rate, sidechain: input.clone(), input });
        }
        if let Some(Spectra { input, sidechain, .. }) = &mut self.spectra {
            for (spectrum, samples) in [(input, &report.input), (sidechain, &report.sidechain)] {
                // `push` fails only on a wrong number of channels, and a report is always mono.
                let _ = spectrum.push(&[samples]);
            }
        }
    }

    /// Stops listening, and returns the settings with the matching nodes added, or `None` if the
    /// match failed. The previous match's nodes are removed first, except for those that the user
    /// has edited.
    pub fn fit(&mut self, current: &Settings) -> Option<Settings> {
        self.is_listening = false;
        let mut settings = current.clone();
        if let Some(LastMatch { nodes, settings: matched }) = &self.last_match {
            let is_unedited =
                |node: &&Node| node.params().all(|it| current.get(it) == matched.get(it));
            for param in nodes.iter().filter(is_unedited).flat_map(Node::params) {
                settings.set_nearest(param, param.default_value());
            }
        }
        let outcome = match &self.spectra {
            Some(spectra) => {
                match_eq(&spectra.input, &spectra.sidechain, self.amount, &mut settings)
            }
            None => Err(MatchError::Silent(Side::Input)),
        };
        self.error = outcome.as_ref().err().copied();
        self.last_match =
            Some(LastMatch { nodes: outcome.ok()?, settings: Box::new(settings.clone()) });
        Some(settings)
    }

    /// Returns a message that tells the user what to do next, or why the match failed.
    pub fn status(&self) -> String {
        let seconds = |spectra: &Spectra| [spectra.input.seconds(), spectra.sidechain.seconds()];
        let [input, sidechain] = self.spectra.as_ref().map_or([0.0; 2], seconds);
        match (self.error, &self.last_match) {
            _ if self.is_listening => format!(
                "Heard {input:.0} s of input and {sidechain:.0} s of sidechain. Play a typical passage of each, then click Fit."
            ),
            (Some(MatchError::Silent(Side::Reference)), _) => {
                "No match: the sidechain was silent. Send the reference to it, and listen again."
                    .to_owned()
            }
            (Some(error), _) => format!("No match: {error}."),
            (None, Some(LastMatch { nodes, .. })) if nodes.is_empty() => {
                "The two have the same balance already.".to_owned()
            }
            (None, Some(_)) => {
                "Matched. The nodes can be edited, undone and saved as any others.".to_owned()
            }
            (None, None) => {
                "Send a reference to the sidechain, click Listen, and play both.".to_owned()
            }
        }
    }
}
