//! A report's outline, which can be rendered as text for a terminal or as a self-contained HTML
//! page.
//!
//! Callers pass plain text and the report does all the escaping, so that no caller can forget it.

use crate::console;
use crate::listen::html::escape;
use crate::output::MARK;

enum Block {
    Heading(String),
    Paragraph(String),
    Aside(String),
    Figure {
        svg: String,
        caption: String,
    },
    /// A table whose first row is the header. The first `names` columns are text and the rest are
    /// numbers.
    Table {
        names: usize,
        rows: Vec<Vec<String>>,
    },
    /// Marks the start of the blocks that appear only in the HTML page.
    Appendix,
}

pub struct Report {
    title: String,
    blocks: Vec<Block>,
}

impl Report {
    pub fn new(title: String) -> Self {
        Self { title, blocks: Vec::new() }
    }

    pub fn heading(&mut self, text: &str) {
        self.blocks.push(Block::Heading(text.to_owned()));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.blocks.push(Block::Paragraph(text.to_owned()));
    }

    /// Adds a remark on the statistical method, which the HTML page sets apart from the results.
    pub fn aside(&mut self, text: &str) {
        self.blocks.push(Block::Aside(text.to_owned()));
    }

    pub fn figure(&mut self, svg: String, caption: &str) {
        self.blocks.push(Block::Figure { svg, caption: caption.to_owned() });
    }

    pub fn table(
        &mut self,
        names: usize,
        header: &[&str],
        rows: impl Iterator<Item = Vec<String>>,
    ) {
        let header = header.iter().map(|name| name.to_string()).collect();
        self.blocks.push(Block::Table { names, rows: [header].into_iter().chain(rows).collect() });
    }

    pub fn begin_appendix(&mut self) {
        self.blocks.push(Block::Appendix);
    }

    pub fn to_text(&self) -> String {
        let mut text = printable(&self.title) + "\n";
        for block in &self.blocks {
            match block {
                Block::Heading(heading) => text += &format!("\n{}\n", printable(heading)),
                Block::Paragraph(words) | Block::Aside(words) => {
                    text += &console::hanging("", 1, &printable(words));
                }
                Block::Table { names, rows } => text += &text_table(*names, rows),
                Block::Figure { .. } => {}
                Block::Appendix => break,
            }
        }
        text
    }

    pub fn to_html(&self) -> String {
        let blocks = self.blocks.iter().map(|block| match block {
            Block::Heading(text) => format!("<h2>{}</h2>\n", escape(text)),
            Block::Paragraph(text) => format!("<p>{}</p>\n", escape(text)),
            Block::Aside(text) => format!("<p class='aside'>{}</p>\n", escape(text)),
            Block::Figure { svg, caption } => {
                format!("<figure>{svg}<figcaption>{}</figcaption></figure>\n", escape(caption))
            }
            Block::Table { names, rows } => html_table(*names, rows),
            Block::Appendix => String::new(),
        });
        format!(
            "<!doctype html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n\
             <meta name='viewport' content='width=device-width, initial-scale=1'>\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n\
             {body}<footer>Analysed by Lapstrake {version}.</footer>\n</body>\n</html>\n\
             <!-- {MARK} -->\n",
            title = escape(&self.title),
            style = include_str!("report.css"),
            body = blocks.collect::<String>(),
            version = env!("CARGO_PKG_VERSION"),
        )
    }
}

/// Replaces control characters by spaces. Listeners type some of the text, and a terminal would
/// obey their escape codes.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn text_table(names: usize, rows: &[Vec<String>]) -> String {
    // Column widths are capped, so that one long name does not pad every row.
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count().min(60)).max();
    let widths: Vec<_> = (0..rows[0].len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            let cell = printable(cell);
            if column < names { format!("  {cell:<width$}") } else { format!("  {cell:>width$}") }
        });
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

fn html_table(names: usize, rows: &[Vec<String>]) -> String {
    let line = |(index, row): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        let cells = row.iter().enumerate().map(|(column, cell)| {
            let class = if column < names { " class='name'" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escape(cell))
        });
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let rows: String = rows.iter().enumerate().map(line).collect();
    format!("<div class='scroll'><table>\n{rows}</table></div>\n")
}

pub fn interval(bounds: Option<[f64; 2]>, digits: usize) -> String {
    bounds.map_or("-".to_owned(), |[low, high]| format!("{low:.digits$} to {high:.digits$}"))
}

pub fn p_text(p: Option<f64>) -> String {
    match p {
        None => "-".to_owned(),
        Some(..0.0001) => "< 0.0001".to_owned(),
        Some(p) => format!("{p:.4}"),
    }
}
