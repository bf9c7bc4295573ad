//! Holds one mechanism of each family, so that a bank can change its kind without allocating.

use super::ac3::Ac3;
use super::hybrid::Hybrid;
use super::kind::{BankKind, Family};
use super::lapped::Lapped;
use super::mechanism::Mechanism;
use super::modulated::Modulated;
use crate::transform::Sample;

#[derive(Clone, Debug, Default)]
pub(super) struct Families<T: Sample> {
    lapped: Lapped<T>,
    ac3: Ac3<T>,
    hybrid: Hybrid<T>,
    modulated: Modulated<T>,
}

impl<T: Sample> Families<T> {
    #[inline]
    pub fn of(&mut self, kind: BankKind) -> &mut dyn Mechanism<T> {
        match kind.family() {
            Family::Lapped(_) => &mut self.lapped,
            Family::Ac3 { .. } => &mut self.ac3,
            Family::Hybrid(_) => &mut self.hybrid,
            Family::Modulated(_) => &mut self.modulated,
        }
    }
}
