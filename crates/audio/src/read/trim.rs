//! Drops an encoder's delay and padding.

/// Counts are of interleaved samples.
#[derive(Default)]
pub struct Trim {
    pub to_skip: u64,
    /// The padding is held back, not cut at a stated length, which would lose the rest of files
    /// that were joined.
    pub to_hold: u64,
    /// Where the container is sure of the length.
    pub to_pass: Option<u64>,
    /// What came after that length.
    pub left_out: u64,
    held: Vec<f32>,
}

impl Trim {
    pub fn pass(&mut self, packet: &[f32], samples: &mut Vec<f32>) {
        let skipped = self.to_skip.min(packet.len() as u64);
        self.to_skip -= skipped;
        self.held.extend(&packet[skipped as usize..]);
        let ready = (self.held.len() as u64).saturating_sub(self.to_hold);
        let passed = ready.min(self.to_pass.unwrap_or(ready));
        self.to_pass.iter_mut().for_each(|left| *left -= passed);
        self.left_out += ready - passed;
        samples.extend(self.held.drain(..ready as usize).take(passed as usize));
    }
}
