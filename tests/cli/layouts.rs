//! Tests that each channel of a surround file reaches the speaker that the file's layout assigns to
//! it.

use crate::support::*;

/// Builds an AIFF file and a CAF file of one frame, with the given Core Audio channel layout.
/// Channel n, counted from 1, holds the value n / 128.
fn files(channels: u8, layout: &[u32]) -> [Vec<u8>; 2] {
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
    let frame: Vec<_> = (1..=channels).flat_map(|channel| [channel, 0]).collect();
    let short = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_be_bytes(), body].concat();
    let long = |id: &[u8], body: &[u8]| [id, &(body.len() as u64).to_be_bytes(), body].concat();
    let common = [0, channels, 0, 0, 0, 1, 0, 16, 0x40, 0x0E, 0xBB, 0x80, 0, 0, 0, 0, 0, 0];
    let aiff = [
        b"AIFF".to_vec(),
        short(b"COMM", &common),
        short(b"CHAN", &words(layout)),
        short(b"SSND", &[&[0; 8], &frame[..]].concat()),
    ];
    let shape = words(&[0, 2 * u32::from(channels), 1, channels.into(), 16]);
    let caf = [
        b"caff\0\x01\0\0".to_vec(),
        long(b"desc", &[&f64::from(RATE).to_be_bytes()[..], b"lpcm", &shape].concat()),
        long(b"chan", &words(layout)),
        long(b"data", &[&[0; 4], &frame[..]].concat()),
    ];
    [short(b"FORM", &aiff.concat()), caf.concat()]
}

/// Builds a Core Audio channel layout that is given by one of Apple's layout tags.
fn tagged(tag: u32, channels: u32) -> Vec<u32> {
    vec![tag << 16 | channels, 0, 0]
}

/// Builds a Core Audio channel layout that labels each channel's speaker.
fn labelled(labels: &[u32]) -> Vec<u32> {
    let descriptions = labels.iter().flat_map(|&label| [label, 0, 0, 0, 0]);
    [0, 0, labels.len() as u32].into_iter().chain(descriptions).collect()
}

#[test]
fn apples_layouts_come_out_in_wavs_order_or_with_a_warning() {
    let sandbox = Sandbox::new();
    for (layout, order, mask, warning) in [
        // The next two layouts are in film order: L C R Ls Rs LFE.
        (tagged(123, 6), &[1, 3, 2, 6, 4, 5][..], 0x3F, ""),
        (labelled(&[1, 3, 2, 5, 6, 4]), &[1, 3, 2, 6, 4, 5], 0x3F, ""),
        // Layout tag 183 is C L R Ls Rs Rls Rrs LFE, where Ls and Rs are the side speakers.
        (tagged(183, 8), &[2, 3, 1, 8, 6, 7, 4, 5], 0x63F, ""),
        (tagged(128, 8), &[1, 2, 3, 4, 5, 6, 7, 8], 0x63F, "disagree"),
        // These layouts map to no speakers, so the order is kept: discrete channels, Ambisonics, a
        // speaker that is named twice, and a tag for a different number of channels.
        (tagged(147, 3), &[1, 2, 3], 0, ""),
        (tagged(107, 4), &[1, 2, 3, 4], 0, "the layout"),
        (labelled(&[2, 1, 1]), &[1, 2, 3], 0, "the layout"),
        (tagged(123, 6), &[1, 2, 3, 4], 0, "the layout"),
    ] {
        for file in files(order.len() as u8, &layout) {
            sandbox.put("in", file);
            let said = sandbox.ok("render in out.wav --set bypass=true").1;
            assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{said}");
            let found: Vec<_> =
                sandbox.audio("out.wav").iter().map(|channel| (128.0 * channel[0]) as u8).collect();
            assert_eq!(
                (&found[..], speakers(&sandbox.bytes("out.wav"))),
                (order, mask),
                "{layout:?}"
            );
        }
    }
}

#[test]
fn a_file_with_no_side_is_pointed_out() {
    let sandbox = Sandbox::new();
    for channels in [1, 2, 6] {
        sandbox.put_audio("in.wav", RATE, &vec![noise(1, 0.1, 1000); channels]);
        let said = sandbox.ok("render in.wav out.wav --preset mono-bass").1;
        assert_eq!(said.contains("there is no side, so nothing is done"), channels != 2, "{said}");
    }
}

#[test]
fn the_layout_says_which_channel_is_kept_out_of_linked_dynamics() {
    let sandbox = Sandbox::new();
    let flags = "--set dynamics.enabled=true --set dynamics.threshold=-40";
    // The masks put the LFE third (0x13B), fourth (0, which means the usual 5.1) or nowhere
    // (0x137). A loud tone in channel `loud` must duck the first channel, unless `loud` is the LFE.
    for (mask, loud, is_lfe) in
        [(0x13Bu32, 2, true), (0x13B, 3, false), (0, 3, true), (0x137, 3, false)]
    {
        let levels = [0.0, 0.9].map(|amplitude| {
            let mut audio = vec![vec![0.0; 24_000]; 6];
            (audio[0], audio[loud]) = (tone(80.0, 0.02, 24_000), tone(80.0, amplitude, 24_000));
            sandbox.put_audio("in.wav", RATE, &audio);
            let mut file = sandbox.bytes("in.wav");
            file[40..44].copy_from_slice(&mask.to_le_bytes());
            sandbox.put("in.wav", file);
            sandbox.ok(&format!("render in.wav out.wav {flags}"));
            level_db(&sandbox.audio("out.wav")[0][12_000..20_000])
        });
        let ducked_db = levels[0] - levels[1];
        assert!(
            if is_lfe { ducked_db.abs() < 0.1 } else { ducked_db > 6.0 },
            "{mask:#x}, {loud}: {ducked_db}"
        );
    }
}
