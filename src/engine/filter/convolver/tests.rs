//! Compares the convolver with direct convolution.

use super::*;

#[test]
fn it_matches_direct_convolution_through_changes_of_filter() {
    const DELAY: usize = 5;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut random = |len| (0..len).map(|_| rng.f32() - 0.5).collect::<Vec<f32>>();
    let input = random(4096);
    let mut gain = vec![0.0; DELAY + 1];
    gain[DELAY] = 0.5;
    let filters = [random(64), gain.clone(), random(256), random(32), random(192), gain];
    let direct = |taps: &[f32], n: usize| -> f64 {
        taps.iter().zip(input[..=n].iter().rev()).map(|(&h, &x)| f64::from(h * x)).sum()
    };
    for (block, long_partition) in [(4, 32), (16, 32), (32, 32)] {
        let (mut convolver, mut scratch) = (Convolver::default(), ConvolverScratch::default());
        scratch.reserve(1, long_partition, long_partition);
        let ports = Ports { channels: 1, sources: 1, loads_in_parts: false };
        convolver.configure(ports, Partitions { block, long_partition }, 256, DELAY);
        for start in (0..512 * filters.len()).step_by(block) {
            let (index, age) = (start / 512, start % 512);
            let fade = if index == 0 { 0 } else { 64 };
            if age == 0 && filters[index].len() == DELAY + 1 {
                convolver.load_gain(0.5, fade);
            } else if age == 0 {
                assert!(convolver.is_ready());
                convolver.begin_filter(Routing::Shared, fade);
                convolver.load_taps(0, 0, &mut filters[index].clone(), &mut scratch.fft);
            }
            let mut output = Rows::default();
            output.reshape(1, block);
            convolver.input_mut(0, 0).copy_from_slice(&input[start..start + block]);
            convolver.run(&mut Output::Rows(&mut output, 0..block), &mut scratch);
            convolver.advance();
            for (n, &output) in output.row(0).iter().enumerate() {
                let share = f64::from(ease(((age + n + 1) as f32 / fade as f32).min(1.0)));
                let old = direct(&filters[index.saturating_sub(1)], start + n);
                let wanted = old + share * (direct(&filters[index], start + n) - old);
                assert!((f64::from(output) - wanted).abs() < 1e-5, "{block}: {}", start + n);
            }
        }
    }
}
