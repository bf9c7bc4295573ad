//! Times our MDCT and DCT-IV against those of FFmpeg, FFTW and rustdct.

use std::f64::consts::FRAC_1_SQRT_2;
use std::hint::black_box;

use lapstrake::transform::{Dct4, Mdct};

use crate::foreign::{AvTx, Direction, Fftw, aligned};
use crate::timing::{print_header, race, verdict};

const SIZES: [usize; 8] = [128, 256, 480, 512, 960, 1024, 2048, 4096];

/// Another library's transform, and the targets for its time divided by ours.
struct Rival {
    name: &'static str,
    /// The target for the ratio of the times, as a geometric mean over all the sizes.
    mean_target: f64,
    /// The target for the lowest ratio at any one size.
    worst_target: f64,
}

const RIVALS: [Rival; 4] = [
    Rival { name: "av_tx forward", mean_target: 3.0, worst_target: 1.0 },
    Rival { name: "av_tx inverse", mean_target: 1.5, worst_target: 1.2 },
    Rival { name: "FFTW", mean_target: 4.0, worst_target: 1.0 },
    Rival { name: "rustdct", mean_target: 4.0, worst_target: 1.0 },
];
/// The target for our MDCT's time over our DCT-IV's, as a geometric mean.
const MDCT_OVER_DCT4: f64 = 1.15;

/// Panics unless the two outputs are equal up to a scale factor, so that only transforms which do
/// the same work are compared.
fn assert_same_work<'a>(name: &str, ours: &[f32], theirs: impl Iterator<Item = &'a f32>) {
    let sums = ours
        .iter()
        .zip(theirs)
        .fold([0.0; 3], |[ab, aa, bb], (a, b)| [ab + a * b, aa + a * a, bb + b * b]);
    assert!(sums[0] * sums[0] > 0.9999 * sums[1] * sums[2], "{name} computes something else");
}

/// Returns the nanoseconds for one call of each of these, in order: our forward MDCT, our DCT-IV,
/// each of the [`RIVALS`], and rustfft's complex FFT of `bands / 2` points.
fn time(bands: usize) -> Result<Vec<f64>, Box<dyn std::error::Error>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let frame = aligned(&(0..2 * bands).map(|_| rng.f32() - 0.5).collect::<Vec<_>>());
    let block = &frame[..bands];
    // Our MDCT takes as long with a flat window as with any symmetric one, and its result can then
    // be compared with FFmpeg's, which has no window.
    let (mut mdct, mut dct) =
        (Mdct::<f32>::with_window(&vec![FRAC_1_SQRT_2; 2 * bands])?, Dct4::<f32>::new(bands)?);
    let (mut forward, mut inverse, mut fftw) = (
        AvTx::new(&frame, Direction::Forward)?,
        AvTx::new(&frame, Direction::Inverse)?,
        Fftw::new(block)?,
    );
    let rustdct = rustdct::DctPlanner::<f32>::new().plan_dct4(bands);
    let [mut lines, mut unfolded, mut in_place] = [(); 3].map(|()| aligned(block));
    let mut scratch = aligned(&vec![0.0; rustdct.get_scratch_len()]);
    let fft = rustfft::FftPlanner::<f32>::new().plan_fft_forward(bands / 2);
    let mut zeros = aligned_vec::avec![rustfft::num_complex::Complex::default(); bands / 2 + fft.get_inplace_scratch_len()];

    let times = race(
        400,
        16_384 / bands,
        &mut [
            Box::new(|| mdct.forward(black_box(&frame), &mut lines).unwrap()),
            Box::new(|| dct.process(black_box(block), &mut unfolded).unwrap()),
            Box::new(|| forward.run()),
            Box::new(|| inverse.run()),
            Box::new(|| fftw.run()),
            Box::new(|| {
                in_place.copy_from_slice(block);
                rustdct.process_dct4_with_scratch(&mut in_place, &mut scratch);
            }),
            Box::new(|| {
                let (values, scratch) = zeros.split_at_mut(bands / 2);
                fft.process_with_scratch(values, scratch);
            }),
        ],
    );
    assert_same_work("av_tx forward", &lines, forward.output.iter());
    assert_same_work("av_tx inverse", &unfolded, inverse.output.iter().rev());
    assert_same_work("FFTW", &unfolded, fftw.output.iter());
    assert_same_work("rustdct", &unfolded, in_place.iter());
    Ok(times)
}

pub fn report() {
    print_header(&[
        "Bands",
        "Our MDCT, ns",
        "Our DCT-IV, ns",
        "rustfft's FFT, ns",
        RIVALS[0].name,
        RIVALS[1].name,
        RIVALS[2].name,
        RIVALS[3].name,
    ]);
    let (mut log_sums, mut least) = ([0.0; 4], [f64::MAX; 4]);
    let mut own_log_sum = 0.0;
    for bands in SIZES {
        let times = time(bands).unwrap_or_else(|error| panic!("{error}"));
        print!("| {bands} | {:.0} | {:.0} | {:.0} |", times[0], times[1], times[6]);
        own_log_sum += (times[0] / times[1]).ln();
        for rival in 0..RIVALS.len() {
            // FFmpeg's forward MDCT is compared with our MDCT, and the other rivals with our
            // DCT-IV.
            let ratio = times[2 + rival] / times[rival.min(1)];
            (log_sums[rival], least[rival]) =
                (log_sums[rival] + ratio.ln(), least[rival].min(ratio));
            print!(" {ratio:.2}× |");
        }
        println!();
    }
    println!();
    for (rival, Rival { name, mean_target, worst_target }) in RIVALS.into_iter().enumerate() {
        let mean = (log_sums[rival] / SIZES.len() as f64).exp();
        let met = verdict(mean >= mean_target && least[rival] >= worst_target);
        println!(
            "{name}: {mean:.2} times our time (geometric mean), least {:.2}; targets {mean_target} and {worst_target}: {met}",
            least[rival]
        );
    }
    let mean = (own_log_sum / SIZES.len() as f64).exp();
    let met = verdict(mean <= MDCT_OVER_DCT4);
    println!(
        "Our MDCT: {mean:.2} times our DCT-IV's time (geometric mean); target {MDCT_OVER_DCT4}: {met}"
    );
}
