//! A first pass over an MP3 file's frames, which finds their channel modes and total size.

use symphonia::core::formats::FormatReader;

#[derive(Clone, Copy, Default)]
pub struct Survey {
    pub has_mono: bool,
    pub has_stereo: bool,
    /// The total size of all audio frames, in bytes.
    pub bytes: u64,
}

impl Survey {
    pub fn of(format: &mut dyn FormatReader) -> Self {
        let mut survey = Self::default();
        while let Ok(Some(frame)) = format.next_packet() {
            survey.has_mono |= is_mono(&frame.data);
            survey.has_stereo |= !is_mono(&frame.data);
            survey.bytes += frame.data.len() as u64;
        }
        survey
    }
}

pub fn is_mono(frame: &[u8]) -> bool {
    frame.get(3).is_some_and(|mode| mode >> 6 == 3)
}

pub fn is_layer_2(frame: &[u8]) -> bool {
    frame.get(1).is_some_and(|layer| layer >> 1 & 3 == 2)
}
