//! Explains why a parameter has no effect with the current bank, path and other settings.

use super::{Role, built_in};
use crate::settings::{Param, Path, Settings, params};

impl Settings {
    /// One sentence that says why the other settings make `param` do nothing, or `None` if the
    /// parameter is in use.
    ///
    /// A parameter does not count as unused merely because its own effect is switched off.
    pub fn unused_because(&self, param: Param) -> Option<&'static str> {
        let owner = built_in().iter().find(|effect| effect.owns(param));
        let needs_synthesis =
            param == params::SEED || owner.is_some_and(|effect| effect.role == Role::Synthesis);
        self.bank_ignores(param).or_else(|| match param {
            params::QUALITY | params::INT_SHAPING if !self.uses_synthesis() => {
                Some("It shapes the bank's synthesis, which this path is not using.")
            }
            params::SPREAD_LOAD if !self.can_spread_load() => {
                Some("Blocks this short are little work at once.")
            }
            _ if needs_synthesis && self.path() == Path::Live => {
                Some("Freeze, shift and codec need the bank's latency, so the live path cannot run them.")
            }
            _ if owner?.role == Role::Pitch && self.path() == Path::Live => {
                Some("Pitch needs 80 ms of latency, so the live path cannot run it.")
            }
            _ => (owner?.ignores)(self, param),
        })
    }

    fn uses_synthesis(&self) -> bool {
        let mut needing = built_in().iter().filter(|effect| effect.role == Role::Synthesis);
        self.path().synthesises(needing.any(|effect| self.is_on(effect.switch)))
    }
}
