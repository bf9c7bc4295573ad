//! Verifies an Ogg file's pages. Symphonia skips damaged pages silently, and a stream that was cut
//! from a longer one has no stated length that would reveal the loss.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Result, bail, ensure};
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use crate::metadata::fields::Fields;

const HEADER_BYTES: u64 = 27;
const ENDS_STREAM: u8 = 4;
const MAX_STREAMS: usize = 256;

pub fn check_pages(file: &File, bytes: Range<u64>, warnings: &mut Vec<String>) -> Result<()> {
    let mut file = BufReader::new(file);
    file.seek(SeekFrom::Start(bytes.start))?;
    let mut file = file.take(bytes.end - bytes.start);
    // Maps each stream that has not ended to the sequence number that its next page should have.
    let mut open = HashMap::new();
    let (mut page, mut has_gap) = (Vec::new(), false);
    while let left @ 1.. = file.limit() {
        let mut add = |page: &mut Vec<u8>, count: u64| {
            anyhow::Ok(file.by_ref().take(count).read_to_end(page)? as u64 == count)
        };
        page.clear();
        let mut is_whole = add(&mut page, HEADER_BYTES)?;
        if !page.starts_with(b"OggS") {
            ensure!(
                open.is_empty(),
                "the file is damaged or cut short at byte {}",
                bytes.end - left
            );
            warnings.push(format!("the last {left} bytes are no part of the Ogg stream"));
            break;
        }
        // The header ends with the number of segments, whose lengths follow.
        let segments = page[page.len() - 1];
        is_whole = is_whole && add(&mut page, segments.into())?;
        let body = page.iter().skip(HEADER_BYTES as usize).map(|&length| u64::from(length)).sum();
        ensure!(
            is_whole && add(&mut page, body)?,
            "the file is damaged or cut short within a page"
        );

        let [stream, number, stated] =
            [14, 18, 22].map(|at| Fields::little(&page).u32(at).unwrap_or(0));
        page[22..26].fill(0);
        let mut checksum = Crc32::new(0);
        checksum.process_buf_bytes(&page);
        if checksum.crc() != stated {
            bail!("the file is damaged: the page at byte {} fails its checksum", bytes.end - left);
        }
        has_gap |= open.remove(&stream).is_some_and(|expected| expected != number);
        if page[5] & ENDS_STREAM == 0 {
            open.insert(stream, number.wrapping_add(1));
        }
        ensure!(open.len() <= MAX_STREAMS, "it has more than {MAX_STREAMS} streams");
    }
    if has_gap {
        warnings
            .push("its pages are not numbered in a row, so some audio may be missing".to_owned());
    }
    if !open.is_empty() {
        warnings.push("its stream has no last page, so it may have been cut short".to_owned());
    }
    Ok(())
}
