//! FFmpeg's and FFTW's transforms, loaded at run time so that the project never links them.

use std::ffi::{c_int, c_uint, c_void};
use std::path::PathBuf;
use std::ptr::null_mut;

use aligned_vec::AVec;
use libloading::Library;

pub fn aligned(values: &[f32]) -> AVec<f32> {
    AVec::from_slice(64, values)
}

/// Loads a shared library and never unloads it, so that pointers to its functions stay valid.
fn load(path: &std::ffi::OsStr) -> Result<&'static Library, String> {
    // SAFETY: both libraries are plain C, whose initialisers only set up their own state.
    let library = unsafe { Library::new(path) };
    Ok(Box::leak(Box::new(
        library.map_err(|error| format!("cannot load {}: {error}", path.display()))?,
    )))
}

type TxFn = unsafe extern "C" fn(*mut c_void, *mut f32, *mut f32, isize);
type TxInit = unsafe extern "C" fn(
    *mut *mut c_void,
    *mut Option<TxFn>,
    c_int,
    c_int,
    c_int,
    *const f32,
    u64,
) -> c_int;
const AV_TX_FLOAT_MDCT: c_int = 1;

/// The direction of an FFmpeg transform, with the values that `av_tx_init` takes for it.
pub enum Direction {
    Forward = 0,
    Inverse = 1,
}

/// FFmpeg's MDCT of `M` bands. The forward transform takes `2M` samples and applies no window. The
/// inverse gives only `M` samples, which is the half of its output that is not redundant.
pub struct AvTx {
    context: *mut c_void,
    transform: TxFn,
    input: AVec<f32>,
    pub output: AVec<f32>,
}

impl AvTx {
    /// Plans a transform of `input`, which holds `2M` values. The inverse reads only the first `M`.
    pub fn new(input: &[f32], direction: Direction) -> Result<Self, String> {
        let folder = std::env::var_os("LAPSTRAKE_AV_LIBS")
            .ok_or("LAPSTRAKE_AV_LIBS is not set: run `cargo xtask bench`")?;
        let files =
            std::fs::read_dir(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
        let is_avutil = |path: &PathBuf| {
            path.file_name().is_some_and(|name| name.to_string_lossy().contains("avutil"))
        };
        let path = files
            .flatten()
            .map(|file| file.path())
            .find(is_avutil)
            .ok_or("there is no avutil library")?;
        let (library, bands) = (load(path.as_os_str())?, input.len() / 2);
        let (mut context, mut transform, scale) = (null_mut(), None, (2.0 / bands as f32).sqrt());
        // SAFETY: the signature is that of `av_tx_init` in tx.h, and the pointers are to live locals.
        let status = unsafe {
            let init = library.get::<TxInit>(b"av_tx_init\0").map_err(|error| error.to_string())?;
            init(
                &raw mut context,
                &raw mut transform,
                AV_TX_FLOAT_MDCT,
                direction as c_int,
                bands as c_int,
                &raw const scale,
                0,
            )
        };
        let transform =
            transform.filter(|_| status == 0).ok_or(format!("av_tx_init failed with {status}"))?;
        Ok(Self { context, transform, input: aligned(input), output: aligned(&input[..bands]) })
    }

    pub fn run(&mut self) {
        // SAFETY: both buffers are aligned, and as long as the context was planned for.
        unsafe {
            (self.transform)(
                self.context,
                self.output.as_mut_ptr(),
                self.input.as_mut_ptr(),
                size_of::<f32>() as isize,
            )
        }
    }
}

type PlanR2r = unsafe extern "C" fn(c_int, *mut f32, *mut f32, c_int, c_uint) -> *mut c_void;
type Execute = unsafe extern "C" fn(*mut c_void);
const FFTW_REDFT11: c_int = 6;
const FFTW_MEASURE: c_uint = 0;

/// FFTW's DCT-IV, which is `√(2M)` times the orthonormal one.
pub struct Fftw {
    plan: *mut c_void,
    execute: Execute,
    _input: AVec<f32>,
    pub output: AVec<f32>,
}

impl Fftw {
    pub fn new(values: &[f32]) -> Result<Self, String> {
        let library = load(
            if cfg!(target_os = "macos") { "libfftw3f.3.dylib" } else { "libfftw3f.so.3" }.as_ref(),
        )?;
        let (mut input, mut output) = (aligned(values), aligned(values));
        // SAFETY: the signatures are those of fftw3.h, and both buffers hold `values.len()` floats.
        let (plan, execute) = unsafe {
            let plan = library
                .get::<PlanR2r>(b"fftwf_plan_r2r_1d\0")
                .map_err(|error| error.to_string())?;
            let execute =
                library.get::<Execute>(b"fftwf_execute\0").map_err(|error| error.to_string())?;
            (
                plan(
                    values.len() as c_int,
                    input.as_mut_ptr(),
                    output.as_mut_ptr(),
                    FFTW_REDFT11,
                    FFTW_MEASURE,
                ),
                *execute,
            )
        };
        // FFTW overwrites the input buffer while it plans, so the values are copied in again.
        input.copy_from_slice(values);
        (!plan.is_null())
            .then_some(Self { plan, execute, _input: input, output })
            .ok_or("FFTW made no plan".into())
    }

    pub fn run(&mut self) {
        // SAFETY: the plan's buffers are this struct's, and their heap memory never moves.
        unsafe { (self.execute)(self.plan) }
    }
}
