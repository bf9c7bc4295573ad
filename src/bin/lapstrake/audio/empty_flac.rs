//! A FLAC file with no samples, which Symphonia takes for one that was cut short.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use anyhow::Result;

use super::Spec;
use super::reader::{Source, check};

pub struct EmptyFlac(Spec);

impl EmptyFlac {
    /// `head` holds the bytes at the file's present position, where the file is left.
    pub fn recognise(file: &mut File, head: &[u8]) -> Result<Option<Self>> {
        // STREAMINFO packs the rate, channels, bit depth and length into 20, 3, 5 and 36 bits.
        let packed =
            head.get(18..).and_then(<[u8]>::first_chunk).map(|&bytes| u64::from_be_bytes(bytes));
        let Some(packed) = packed.filter(|packed| head.starts_with(b"fLaC") && packed << 28 == 0)
        else {
            return Ok(None);
        };
        let start = file.stream_position()?;
        let (mut position, mut block, mut is_last) = (start + 4, [0; 4], false);
        while !is_last
            && file
                .seek(SeekFrom::Start(position))
                .and_then(|_| file.read_exact(&mut block))
                .is_ok()
        {
            is_last = block[0] & 0x80 != 0;
            position += 4 + u64::from(u32::from_be_bytes(block) & 0xFF_FFFF);
        }
        file.seek(SeekFrom::Start(start))?;
        if !is_last || position != file.metadata()?.len() {
            return Ok(None);
        }
        let (rate, channels) = ((packed >> 44) as u32, (packed >> 41 & 7) as usize + 1);
        Ok(Some(Self(check(Spec { rate, channels, speakers: 0 })?)))
    }
}

impl Source for EmptyFlac {
    fn spec(&self) -> Spec {
        self.0
    }

    fn frames(&self) -> Option<u64> {
        Some(0)
    }

    fn append(&mut self, _: &mut Vec<f32>) -> Result<bool> {
        Ok(false)
    }
}
