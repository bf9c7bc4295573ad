//! Exports every answer as a CSV row, for a spreadsheet or a statistics program.

use anyhow::Result;

use super::response::Response;
use crate::listen::method::Method;

/// Formats the responses as CSV. It starts with a byte-order mark, without which Excel garbles
/// accents.
pub fn to_csv(method: Method, responses: &[Response], excluded: &[String]) -> Result<Vec<u8>> {
    let value = match method {
        Method::Mushra => "score",
        Method::Bs1116 => "difference_grade",
        Method::Abx => "correct",
    };
    // Quoting keeps a cell whole in a spreadsheet that also splits at semicolons or tabs.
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
            // Round away the floating-point error that subtracting two grades leaves.
            ((response.value * 1e9).round() / 1e9).to_string(),
            as_text(&response.comment),
        ])?;
    }
    Ok(sheet.into_inner()?)
}

/// Prefixes an apostrophe to a cell that starts like a formula, which a spreadsheet would otherwise
/// run.
fn as_text(cell: &str) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{cell}") } else { cell.to_owned() }
}
