//! The run-time choice between AVX-512, AVX2 and the baseline (SSE2 on x86-64, NEON on ARM).
//!
//! The dispatch is our own macro, and not a crate's, so that tests can force the baseline.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The last result of [`widest_vector`], cached so that the audio thread can read it without a
/// lock.
static WIDEST_VECTOR: AtomicUsize = AtomicUsize::new(0);

#[cfg(test)]
thread_local! {
    static BASELINE_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
    static NO_AVX512: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs `plan` as on a processor without AVX-512.
#[cfg(test)]
pub(crate) fn without_avx512<R>(plan: impl FnOnce() -> R) -> R {
    NO_AVX512.set(true);
    let result = plan();
    NO_AVX512.set(false);
    result
}

/// Runs `work` with the baseline copy of every [`vectorised`] function.
#[cfg(test)]
pub(crate) fn on_baseline<R>(work: impl FnOnce() -> R) -> R {
    BASELINE_ONLY.set(true);
    let result = work();
    BASELINE_ONLY.set(false);
    result
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
}

/// Whether vectorised loops use AVX2. This is never true unless [`has_avx2`] is.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn picks_avx2() -> bool {
    #[cfg(test)]
    if BASELINE_ONLY.get() {
        return false;
    }
    has_avx2()
}

/// Whether vectorised loops use AVX-512. This becomes true only after [`widest_vector`] has
/// detected it, which happens when a transform is planned.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn picks_avx512() -> bool {
    #[cfg(test)]
    if BASELINE_ONLY.get() || NO_AVX512.get() {
        return false;
    }
    WIDEST_VECTOR.load(Relaxed) == 16
}

/// The number of floats in the widest vector that our FFT may use, or 0 if that FFT cannot run
/// here. Call this only while planning, because reading the environment takes a lock.
pub(crate) fn widest_vector() -> usize {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        // VBMI2 identifies the processors (Ice Lake, Zen 4 and later) that barely lower their clock
        // speed for AVX-512.
        let wide = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vbmi2")
            && std::env::var_os("LAPSTRAKE_NO_AVX512").is_none();
        WIDEST_VECTOR.store(if wide { 16 } else { 8 }, Relaxed);
    }
    let widest = WIDEST_VECTOR.load(Relaxed);
    #[cfg(test)]
    let widest = widest.min(if NO_AVX512.get() { 8 } else { 16 });
    widest
}

/// Compiles a function of plain loops for each instruction set, and picks the widest that can run.
///
/// Any function that the body calls must be `#[inline(always)]`, or it stays at the baseline. All
/// copies give the same bits, as Rust neither fuses nor reorders floating-point operations.
macro_rules! vectorised {
    ($(#[$meta:meta])* $vis:vis fn $name:ident $(<$t:ident: $bound:path>)?
        ($($arg:ident: $ty:ty),* $(,)?) $(-> $ret:ty)? $body:block) => {
        $(#[$meta])*
        #[inline]
        $vis fn $name $(<$t: $bound>)? ($($arg: $ty),*) $(-> $ret)? {
            #[inline(always)]
            fn body $(<$t: $bound>)? ($($arg: $ty),*) $(-> $ret)? $body

            #[inline(never)]
            fn baseline $(<$t: $bound>)? ($($arg: $ty),*) $(-> $ret)? {
                body($($arg),*)
            }

            #[cfg(target_arch = "x86_64")]
            if $crate::simd::picks_avx512() {
                #[target_feature(enable = "avx2,fma,avx512f,avx512vl,avx512dq")]
                fn avx512 $(<$t: $bound>)? ($($arg: $ty),*) $(-> $ret)? {
                    body($($arg),*)
                }
                // SAFETY: `widest_vector` has found all these features.
                return unsafe { avx512($($arg),*) };
            }
            #[cfg(target_arch = "x86_64")]
            if $crate::simd::picks_avx2() {
                #[target_feature(enable = "avx2,fma")]
                fn avx2 $(<$t: $bound>)? ($($arg: $ty),*) $(-> $ret)? {
                    body($($arg),*)
                }
                // SAFETY: the processor has AVX2 and FMA, as checked above.
                return unsafe { avx2($($arg),*) };
            }
            baseline($($arg),*)
        }
    };
}
pub(crate) use vectorised;
