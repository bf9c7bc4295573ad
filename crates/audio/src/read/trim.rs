//! Removes the delay that an encoder adds at the start of a stream, and the padding that it adds at
//! the end.

/// Trims a stream of packets. All counts are of interleaved samples, not of frames.
#[derive(Default)]
pub struct Trim {
    pub to_skip: u64,
    /// The length of the end padding. That many samples are always held back, because cutting at a
    /// stated length would lose the rest of a file that was joined from several.
    pub to_hold: u64,
    /// The number of samples still to output, if the container's stated length is reliable.
    pub to_pass: Option<u64>,
    /// The number of samples that were dropped because they came after the stated length.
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
