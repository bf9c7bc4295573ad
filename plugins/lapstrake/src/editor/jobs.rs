//! What people come to do, and the settings from which each job starts.

use lapstrake::engine::nodes_db;
use lapstrake::settings::choices::DynamicsMode;
use lapstrake::settings::params::*;
use lapstrake::settings::{Param, Settings};

use super::edits::Edits;
use super::page::Page;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Job {
    Equalise,
    TameResonances,
    DeEss,
    Duck,
    Denoise,
    Freeze,
    Codec,
}

impl Job {
    pub const ALL: [Self; 7] = {
        use Job::*;
        [Equalise, TameResonances, DeEss, Duck, Denoise, Freeze, Codec]
    };

    pub fn name(self) -> &'static str {
        match self {
            Self::Equalise => "Equalise",
            Self::TameResonances => "Tame resonances",
            Self::DeEss => "De-ess",
            Self::Duck => "Duck",
            Self::Denoise => "Denoise",
            Self::Freeze => "Freeze",
            Self::Codec => "Codec",
        }
    }

    /// The job in a few words.
    pub fn purpose(self) -> &'static str {
        match self {
            Self::Equalise => "Boost and cut by hand",
            Self::TameResonances => "Cut ringing as it comes",
            Self::DeEss => "Soften harsh S sounds",
            Self::Duck => "Make room for the sidechain",
            Self::Denoise => "Lower hiss and hum",
            Self::Freeze => "Sustain any moment",
            Self::Codec => "Sound like a low bitrate",
        }
    }

    /// What to do once it has started.
    pub fn advice(self) -> &'static str {
        match self {
            Self::Equalise => {
                "Drag the line or a ringed peak, or double-click, to place a node. The wheel sets Q; right-click for more."
            }
            Self::TameResonances => {
                "Turn Depth up to cut more. Drag a node up where it should work harder, or down to spare a range."
            }
            Self::DeEss => {
                "Lower Threshold until only the S sounds show red. Drag the dip to where they are."
            }
            Self::Duck => {
                "Range is how far this track gives way, wherever the sidechain is above the line."
            }
            Self::Denoise => {
                "Turn Amount up to remove more. For a steady noise, learn it from a pause."
            }
            Self::Freeze => "Click Hold while the sound plays. Blur smears it without stopping it.",
            Self::Codec => "Turn Bitrate down for more of the codec's sound.",
        }
    }

    pub fn page(self) -> Page {
        match self {
            Self::Equalise => Page::EQ,
            Self::TameResonances | Self::DeEss | Self::Duck => Page::DYNAMICS,
            Self::Denoise => Page::DENOISE,
            Self::Freeze => Page::FREEZE,
            Self::Codec => Page::CODEC,
        }
    }

    /// Where it differs from its effect's defaults, as `ID=VALUE` words.
    fn recipe(self) -> &'static str {
        match self {
            Self::TameResonances => {
                "dynamics.mode=adaptive dynamics.margin=6 dynamics.range=18 dynamics.attack=10 \
                 dynamics.release=150 \
                 dynamics.1.shape=low-shelf dynamics.1.freq=150 dynamics.1.gain=15"
            }
            Self::DeEss => {
                "dynamics.threshold=-24 dynamics.ratio=4 dynamics.range=12 dynamics.attack=0.5 \
                 dynamics.release=40 dynamics.smoothing=0.5 \
                 dynamics.1.shape=low-shelf dynamics.1.freq=2500 dynamics.1.gain=20 \
                 dynamics.4.freq=7500 dynamics.4.gain=-16 dynamics.4.q=1"
            }
            Self::Duck => {
                "dynamics.mode=sidechain dynamics.threshold=-50 dynamics.tilt=-3 dynamics.range=9 \
                 dynamics.release=150 dynamics.smoothing=0.33"
            }
            Self::Equalise | Self::Denoise | Self::Freeze | Self::Codec => "",
        }
    }

    /// The job that a page's effect is set up for, whether or not it is on.
    pub fn on_page(page: Page, settings: &Settings) -> Option<Self> {
        if page != Page::DYNAMICS {
            return Self::ALL.into_iter().find(|job| job.page() == page);
        }
        let shape = |hz| nodes_db(settings, dynamics_nodes(), hz);
        match settings.chosen(DYNAMICS_MODE) {
            DynamicsMode::Adaptive => Some(Self::TameResonances),
            DynamicsMode::Sidechain => Some(Self::Duck),
            _ => (shape(500.0) - shape(7000.0) > 18.0).then_some(Self::DeEss),
        }
    }

    pub fn is_set_up(self, settings: &Settings) -> bool {
        Self::on_page(self.page(), settings) == Some(self)
    }

    /// Whether starting it would take an effect from other work.
    pub fn displaces(self, settings: &Settings) -> bool {
        let is_changed = |param: Param| settings.get(param) != param.default_value();
        !self.is_set_up(settings) && self.page().params().any(is_changed)
    }

    /// Switches its effect on and opens it. The other effects, and the latency, stay as they are.
    pub fn start(self, edits: &mut Edits<'_>) {
        if !self.is_set_up(edits.settings()) {
            let mut recipe = Settings::default();
            for (id, value) in self.recipe().split(' ').filter_map(|word| word.split_once('=')) {
                recipe.set_text(id, value).expect("a recipe holds values of the table");
            }
            self.page().params().for_each(|param| edits.put(param, recipe.get(param)));
        }
        edits.switch_on(self.page());
        edits.open(self.page());
    }
}
