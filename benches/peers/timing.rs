//! Best-of-many timing, and the tables that show it.

use std::time::Instant;

/// Each contender's least time for one call, in nanoseconds. They take turns, so that a change of
/// clock speed or load meets them all.
pub fn race(rounds: usize, calls: usize, contenders: &mut [Box<dyn FnMut() + '_>]) -> Vec<f64> {
    let mut best = vec![f64::MAX; contenders.len()];
    for _ in 0..rounds {
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            contender();
            let start = Instant::now();
            (0..calls).for_each(|_| contender());
            *best = best.min(start.elapsed().as_nanos() as f64 / calls as f64);
        }
    }
    best
}

pub fn print_header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn verdict(met: bool) -> &'static str {
    if met { "met" } else { "MISSED" }
}
