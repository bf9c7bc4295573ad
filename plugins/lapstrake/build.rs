//! Keeps the plugin's library in memory on Linux once a host has loaded it.
//!
//! Rust's standard library leaves a destructor with each of the host's threads that it has run on. If
//! the library were unloaded, such a thread would crash when it ends.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
