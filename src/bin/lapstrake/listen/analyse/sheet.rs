//! Every answer as a row for a spreadsheet or a statistics program.

use anyhow::Result;

use super::response::Response;
use crate::listen::Method;

/// CSV with a byte-order mark, without which Excel garbles accents.
pub fn to_csv(method: Method, responses: &[Response], excluded: &[String]) -> Result<Vec<u8>> {
    let value = match method {
        Method::Mushra => "score",
        Method::Bs1116 => "difference_grade",
        Method::Abx => "correct",
    };
    // Quotation marks keep a cell whole where a spreadsheet splits at semicolons or tabs too.
    let mut builder = csv::WriterBuilder::new();
    let mut sheet =
        builder.quote_style(csv::QuoteStyle::NonNumeric).from_writer(Vec::from("\u{feff}"));
    sheet.write_record(["listener", "name", "excluded", "item", "condition", value, "comment"])?;
    for response in responses {
        sheet.write_record([
            as_text(&response.listener),
            as_text(&response.nickname),
            u8::from(excluded.contains(&response.listener)).to_string(),
            as_text(&response.item),
            as_text(&response.condition),
            // A difference of two grades has a rounding error in its last digits.
            ((response.value * 1e9).round() / 1e9).to_string(),
            as_text(&response.comment),
        ])?;
    }
    Ok(sheet.into_inner()?)
}

/// A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first.
fn as_text(cell: &str) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{cell}") } else { cell.to_owned() }
}
