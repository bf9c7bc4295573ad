//! The run-time choice between AVX-512, AVX2 and the baseline (SSE2 on x86-64, NEON on ARM).
//!
//! This is a macro of our own, and no crate's, so that tests can force the baseline.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The last result of [`widest_vector`], for the loops on the audio thread.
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

/// True only where [`has_avx2`] is.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn picks_avx2() -> bool {
    #[cfg(test)]
    if BASELINE_ONLY.get() {
        return false;
    }
    has_avx2()
}

/// Loops use AVX-512 once a transform has been planned for it.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn picks_avx512() -> bool {
    #[cfg(test)]
    if BASELINE_ONLY.get() || NO_AVX512.get() {
        return false;
    }
    WIDEST_VECTOR.load(Relaxed) == 16
}

/// The floats in the widest vector that our FFT may use, or 0 if it cannot run. Only for
/// planning, as reading the environment takes a lock.
pub(crate) fn widest_vector() -> usize {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        // VBMI2 marks the processors, from Ice Lake and Zen 4 on, whose clocks AVX-512 barely slows.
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
/// Whatever it calls must be `#[inline(always)]` to gain. All copies give the same bits, as Rust
/// neither fuses nor reorders floating-point operations.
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
