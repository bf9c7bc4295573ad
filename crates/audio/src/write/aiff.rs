//! Builds the header of an AIFF file, or of an AIFF-C file for float samples.

use anyhow::{Result, anyhow};

use super::format::Format;
use crate::metadata::Encoded;
use crate::metadata::aiff::chunk;
use crate::spec::{LAYOUT_BY_MASK, Spec};

const AIFC_VERSION: u32 = 0xA280_5140;

/// Builds everything that precedes the samples. Its length does not depend on `frames`, so it can
/// be rewritten in place at the end. The `note` goes in Apple's filler chunk.
pub fn header(
    spec: Spec,
    format: Format,
    frames: u64,
    extra: &Encoded,
    note: &str,
) -> Result<Vec<u8>> {
    let mut common = (spec.channels as u16).to_be_bytes().to_vec();
    common.extend((frames as u32).to_be_bytes());
    common.extend((8 * format.bytes() as u16).to_be_bytes());
    // AIFF stores the sample rate as an 80-bit extended float, whose mantissa includes the leading
    // 1.
    let (rate, shift) = (u64::from(spec.rate), u64::from(spec.rate).leading_zeros());
    common.extend((16_383 + 63 - shift as u16).to_be_bytes());
    common.extend((rate << shift).to_be_bytes());

    let mut chunks = b"AIFF".to_vec();
    if format == Format::F32 {
        chunks = [&b"AIFC"[..], &chunk(b"FVER", &AIFC_VERSION.to_be_bytes())].concat();
        common.extend(b"fl32\0\0");
    }
    chunks.extend(chunk(b"COMM", &common));
    if spec.channels > 2 && spec.speakers != 0 {
        let layout = [LAYOUT_BY_MASK, spec.speakers, 0].map(u32::to_be_bytes);
        chunks.extend(chunk(b"CHAN", &layout.concat()));
    }
    chunks.extend(chunk(b"FLLR", note.as_bytes()));
    chunks.extend(&extra.before);
    let sound = 8 + frames * format.frame_bytes(spec);
    let form = (chunks.len() + 8 + extra.after.len()) as u64 + sound.next_multiple_of(2);
    let form = u32::try_from(form)
        .map_err(|_| anyhow!("AIFF holds no more than 4 GiB; name the file .wav or .flac"))?;
    let (form, sound) = (form.to_be_bytes(), (sound as u32).to_be_bytes());
    Ok([b"FORM", &form, &chunks[..], b"SSND", &sound, &[0; 8]].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_that_does_not_fit_is_refused() {
        let spec = Spec { rate: 48_000, channels: 2, speakers: 0 };
        let header = |frames| header(spec, Format::S16, frames, &Encoded::default(), "");
        let most = (u64::from(u32::MAX) + 8 - header(0).unwrap().len() as u64) / 4;
        assert!(header(most).is_ok());
        assert!(header(most + 1).unwrap_err().to_string().contains("4 GiB"));
    }
}
