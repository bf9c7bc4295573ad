//! Benchmarks Lapstrake and other libraries in the same run. Start it with `cargo xtask bench
//! [SECTION]...`, which also finds those libraries.

mod callbacks;
mod engine;
mod footprint;
mod foreign;
mod stft;
mod timing;
mod transforms;

fn main() {
    // `footprint` runs first, so that its figures include the shared tables that the first engine
    // builds.
    let sections: [(&str, fn()); 5] = [
        ("footprint", footprint::report),
        ("transforms", transforms::report),
        ("engine", engine::report),
        ("silence", engine::report_silence),
        ("callbacks", callbacks::report),
    ];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let Some(unknown) = wanted.iter().find(|word| sections.iter().all(|(name, _)| name != word))
    {
        eprintln!(
            "unknown section `{unknown}`; allowed: {}",
            sections.map(|(name, _)| name).join(", ")
        );
        std::process::exit(2);
    }
    for (name, report) in sections {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            report();
        }
    }
}
