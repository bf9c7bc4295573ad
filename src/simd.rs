//! The run-time choice between AVX2 and the baseline (SSE2 on x86-64, NEON on ARM).
//!
//! This is a macro of our own, and no crate's, so that tests can force the baseline.

#[cfg(test)]
thread_local! {
    static BASELINE_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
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

/// Compiles a function of plain loops twice, and picks the AVX2 copy where it can run.
///
/// Whatever it calls must be `#[inline(always)]` to gain. Both copies give the same bits, as Rust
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
