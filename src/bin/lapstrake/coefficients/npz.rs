//! Reads and writes `.npz` files, NumPy's zip archives of named arrays.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use npyz::num_complex::{Complex32, Complex64};
use npyz::{
    AutoSerialize, DType, Deserialize, NpyFile, Order, TypeChar, WriteOptions, WriterBuilder,
};
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::output::MARK;

/// The most values that one array may hold, which is twice what the longest supported clip gives.
const MAX_VALUES: u64 = 1 << 27;
/// The most bytes that a text entry may take. NumPy stores four bytes per character.
const MAX_TEXT_BYTES: usize = 1 << 19;

pub struct NpzWriter<'a>(ZipWriter<BufWriter<&'a mut File>>);

impl<'a> NpzWriter<'a> {
    pub fn new(file: &'a mut File) -> Self {
        Self(ZipWriter::new(BufWriter::new(file)))
    }

    fn start(&mut self, name: &str) -> Result<()> {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        Ok(self.0.start_file(format!("{name}.npy"), options.large_file(true))?)
    }

    /// Adds a named array to the archive. An empty `shape` makes a scalar.
    pub fn array<T: AutoSerialize>(
        &mut self,
        name: &str,
        shape: &[usize],
        values: impl IntoIterator<Item = T>,
    ) -> Result<()> {
        self.start(name)?;
        let shape: Vec<u64> = shape.iter().map(|&size| size as u64).collect();
        let mut buffered = BufWriter::new(&mut self.0);
        let mut array =
            WriteOptions::new().default_dtype().shape(&shape).writer(&mut buffered).begin_nd()?;
        array.extend(values)?;
        array.finish()?;
        Ok(buffered.flush()?)
    }

    pub fn text(&mut self, name: &str, text: &str) -> Result<()> {
        self.start(name)?;
        let dtype = DType::Plain(format!("<U{}", text.chars().count()).parse()?);
        let mut array =
            WriteOptions::<str>::new().dtype(dtype).shape(&[]).writer(&mut self.0).begin_nd()?;
        array.push(text)?;
        Ok(array.finish()?)
    }

    pub fn finish(mut self) -> Result<()> {
        self.0.set_comment(MARK)?;
        Ok(self.0.finish()?.flush()?)
    }
}

/// An array of any numeric type, converted to `f64` and stored in row-major order.
pub struct Array {
    pub shape: Vec<u64>,
    pub re: Vec<f64>,
    /// The imaginary parts, which are empty unless the array's type is complex.
    pub im: Vec<f64>,
}

pub struct NpzReader(ZipArchive<BufReader<File>>);

impl NpzReader {
    pub fn open(path: &Path) -> Result<Self> {
        let archive = ZipArchive::new(BufReader::new(File::open(path)?));
        Ok(Self(archive.context("it is no .npz file, or is cut short")?))
    }

    /// Parses a named array. The entry is read to its end, because only then is its checksum
    /// verified.
    fn read<T>(
        &mut self,
        name: &str,
        parse: impl FnOnce(NpyFile<&mut dyn Read>) -> Result<T>,
    ) -> Result<T> {
        let mut entry = match self.0.by_name(&format!("{name}.npy")) {
            Err(ZipError::FileNotFound) => bail!("it has no array `{name}`"),
            entry => BufReader::new(entry.with_context(|| format!("cannot read `{name}`"))?),
        };
        let read = || {
            let array = NpyFile::new(&mut entry as &mut dyn Read)?;
            let values =
                array.shape().iter().try_fold(1u64, |count, &size| count.checked_mul(size));
            ensure!(
                values.is_some_and(|count| count <= MAX_VALUES),
                "it has over {MAX_VALUES} values"
            );
            let parsed = parse(array)?;
            ensure!(entry.read(&mut [0])? == 0, "it is longer than its shape");
            Ok(parsed)
        };
        read().with_context(|| format!("cannot read `{name}`"))
    }

    pub fn text(&mut self, name: &str) -> Result<String> {
        self.read(name, |array| {
            let fits = array.dtype().num_bytes().is_some_and(|bytes| bytes <= MAX_TEXT_BYTES);
            ensure!(array.len() == 1 && fits, "it must be one short string");
            Ok(array.into_vec::<String>()?.remove(0))
        })
    }

    pub fn array(&mut self, name: &str) -> Result<Array> {
        self.read(name, |array| {
            let (shape, order) = (array.shape().to_vec(), array.order());
            let DType::Plain(kind) = array.dtype() else { bail!("it must hold plain numbers") };
            let (re, im) = match (kind.type_char(), kind.size_field()) {
                (TypeChar::Float, 8) => reals(array, |x: f64| x),
                (TypeChar::Float, 4) => reals(array, |x: f32| x.into()),
                (TypeChar::Int, 8) => reals(array, |x: i64| x as f64),
                (TypeChar::Int, 4) => reals(array, |x: i32| x.into()),
                (TypeChar::Bool, _) => reals(array, |x: bool| x.into()),
                (TypeChar::Complex, 16) => complexes(array, |z: Complex64| (z.re, z.im)),
                (TypeChar::Complex, 8) => {
                    complexes(array, |z: Complex32| (z.re.into(), z.im.into()))
                }
                _ => bail!(
                    "its type is {kind}; allowed: bool, and int, float or complex of 32 or 64 bits"
                ),
            }?;
            ensure!(re.iter().chain(&im).all(|x| x.is_finite()), "it holds NaN or infinity");
            let [re, im] = [re, im].map(|values| match shape[..] {
                [rows, _] if order == Order::Fortran => by_rows(&values, rows as usize),
                _ => values,
            });
            Ok(Array { shape, re, im })
        })
    }
}

type Parts = (Vec<f64>, Vec<f64>);

fn reals<T: Deserialize>(array: NpyFile<impl Read>, convert: fn(T) -> f64) -> Result<Parts> {
    let values = array.data()?.map(|value| value.map(convert)).collect::<Result<_, _>>()?;
    Ok((values, Vec::new()))
}

fn complexes<T: Deserialize>(
    array: NpyFile<impl Read>,
    convert: fn(T) -> (f64, f64),
) -> Result<Parts> {
    Ok(array.data()?.map(|value| value.map(convert)).collect::<Result<_, _>>()?)
}

fn by_rows(by_columns: &[f64], rows: usize) -> Vec<f64> {
    let row = |row: usize| by_columns.iter().skip(row).step_by(rows).copied();
    (0..rows.min(by_columns.len())).flat_map(row).collect()
}
