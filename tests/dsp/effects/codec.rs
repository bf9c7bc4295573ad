//! `codec`: its rate, its tools and its lost packets.

use super::*;

#[test]
fn the_codec_meets_its_bitrate_and_improves_with_it() {
    let Some(drums) = recording("loop_amen_full") else { return };
    let guitar = recording("guit_harmonics").unwrap();
    let music: Vec<Vec<f32>> =
        (0..2).map(|c| sum(&drums[c % drums.len()], &guitar[c % guitar.len()])).collect();
    let mut furthest = 0.0f32;
    for bank in bank_ids() {
        let rates: &[f32] = if bank.ends_with("clt") || bank == "mdct" {
            &[8.0, 12.0, 16.0, 24.0, 32.0, 48.0, 64.0, 96.0, 128.0, 192.0, 256.0]
        } else {
            &[8.0, 64.0, 256.0]
        };
        let mut ratios = Vec::new();
        for &rate in rates {
            let settings =
                settings(&format!("bank={bank} codec.enabled=true codec.bitrate={rate}"));
            let spent: Vec<f32> =
                reports(&settings, &music).iter().filter_map(|report| report.bitrate).collect();
            let miss = spent[spent.len() / 3..].iter().sum::<f32>()
                / (spent.len() - spent.len() / 3) as f32
                / rate
                - 1.0;
            assert!(miss.abs() <= 0.1, "{bank} at {rate}: {:+.0}%", 100.0 * miss);
            furthest = furthest.max(miss.abs());
            ratios.push(snr(&music[0], &engine::render(&settings, RATE, &music, &[]).unwrap()[0]));
        }
        println!("codec in {bank}: {ratios:.1?} dB");
        assert!(ratios.is_sorted_by(|a, b| a + 0.3 < *b), "{bank}");
    }
    println!("furthest from the bitrate: {:.1}%", 100.0 * furthest);
}

#[test]
fn the_codec_s_tools_do_what_they_say() {
    let input = noise(1, 0.1, SECOND);
    for bank in ["mdct", "mclt", "qmf"] {
        let coded =
            |words: &str| render(&format!("bank={bank} codec.enabled=true {words}"), &input);
        let highs =
            |samples: &[f32]| level_db(middle(&high_pass(&high_pass(samples, 12_000.0), 12_000.0)));
        assert!(
            highs(&coded("codec.bitrate=128 codec.bandwidth=4000")) < highs(&input) - 60.0,
            "{bank}"
        );
        assert!(highs(&coded("codec.bitrate=12")) < highs(&input) - 6.0, "{bank}");
        assert_near(
            highs(&coded("codec.bitrate=12 codec.noise_fill=100")),
            highs(&input),
            1.5,
            bank,
        );
        let replicated = coded("codec.bitrate=32 codec.replication=true codec.crossover=4000");
        assert_near(highs(&replicated), highs(&input), 1.5, bank);
        assert!(highs(&difference(&replicated, &input)) > highs(&input), "{bank} coded the highs");
    }
    let accuracy = |mid_side: bool| {
        let settings =
            settings(&format!("codec.enabled=true codec.bitrate=64 codec.mid_side={mid_side}"));
        snr(
            &input,
            &engine::render(&settings, RATE, &[input.clone(), input.clone()], &[]).unwrap()[1],
        )
    };
    assert!(accuracy(true) > accuracy(false) + 4.0);
}

#[test]
fn packet_loss_is_seeded_and_concealed() {
    let input = noise(1, 0.1, 10 * SECOND);
    let lossy = |words: &str| {
        render(
            &format!(
                "bank=mdct size=128 codec.enabled=true codec.bitrate=256 codec.loss=30 {words}"
            ),
            &input,
        )
    };
    let holes = |output: &[f32]| {
        output.chunks(960).filter(|packet| level_db(&packet[300..660]) < -40.0).count() as f64
            / 500.0
    };
    let muted = lossy("codec.concealment=mute");
    assert_near(holes(&muted), 0.3, 0.06, "the share lost");
    assert!(
        muted == lossy("codec.concealment=mute") && muted != lossy("codec.concealment=mute seed=1")
    );
    assert!(holes(&lossy("codec.concealment=repeat")) < 0.01);
}
