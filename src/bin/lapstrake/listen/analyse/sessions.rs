//! Works out which rows belong to which listener, in webMUSHRA grades that have no session id.
//!
//! webMUSHRA appends a whole submission at once. So a listener's rows are adjacent, carry the same
//! questionnaire answers, hold no item twice, and fill as many pages as any other listener's rows.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Result, anyhow, ensure};

use super::repeats::common_divisor;
use super::response::{Entry, UNNAMED, positions_by};
use super::screening;
use crate::console::count;

/// A number of pages per listener is accepted only if every smaller number that fits the rows has a
/// probability below this.
const MAX_CHANCE: f64 = 0.001;
/// The most pages that are taken to be a single listener's when there is no other clue.
const MAX_SINGLE_LISTENER_PAGES: usize = 20;
/// An item that starts at least this many submissions is taken to be a fixed first page.
const FIXED_OPENINGS: usize = 4;

/// The indices of the rows of one page, or of one listener.
type Rows = Vec<usize>;

/// Gives each listener's rows a unique listener name, and returns notes on how the listeners were
/// found.
pub fn assign(entries: &mut [Entry], pages_each: Option<usize>) -> Result<Vec<String>> {
    let (mut listeners, mut notes) = (Vec::new(), Vec::new());
    for rows in positions_by(entries, |entry| &entry.test) {
        let test = Test::new(entries, &rows);
        let (found, how) = match pages_each {
            Some(pages) => {
                (test.cut_as_told(pages)?, Some(format!("as {} each", pages_text(pages))))
            }
            None => test.listeners(&rows).ok_or_else(|| test.ambiguity())?,
        };
        let panel = count(found.len() as u64, "listener");
        notes.extend(how.map(|how| format!("There is no session id. Found {panel}, {how}.")));
        listeners.extend(found);
    }
    listeners.sort();
    name(entries, &listeners);
    notes.dedup();
    Ok(notes)
}

/// Numbers the listeners who would otherwise share a name. Submissions under the same given name
/// count as one listener, unless they graded the same sound.
fn name(entries: &mut [Entry], listeners: &[Rows]) {
    let mut namesakes = HashMap::<&str, (usize, HashSet<_>)>::new();
    let number = |rows: &Rows| {
        let first = &entries[rows[0]];
        let sounds = rows.iter().map(|&row| entries[row].sound());
        let (so_far, graded) = namesakes.entry(&first.response.listener).or_default();
        if *so_far == 0 || first.is_named && !sounds.clone().any(|sound| graded.contains(&sound)) {
            graded.extend(sounds);
            *so_far = (*so_far).max(1);
            return 1;
        }
        *so_far += 1;
        *so_far
    };
    let numbers: Vec<_> = listeners.iter().map(number).collect();
    for (rows, number) in listeners.iter().zip(numbers).filter(|&(_, number)| number > 1) {
        rows.iter().for_each(|&row| entries[row].response.listener += &format!(" ({number})"));
    }
}

fn pages_text(pages: usize) -> String {
    count(pages as u64, "page")
}

/// The rows of one test id, grouped into pages and runs of pages.
struct Test<'a> {
    entries: &'a [Entry],
    /// Runs of consecutive pages with the same questionnaire answers. All of a listener's pages lie
    /// in one run.
    runs: Vec<Vec<Rows>>,
    items: usize,
}

impl<'a> Test<'a> {
    fn new(entries: &'a [Entry], rows: &[usize]) -> Self {
        let origin = |row: usize| (entries[row].file, &entries[row].answers);
        let paginate = |run: &[usize]| {
            let (mut pages, mut conditions) = (Vec::<Rows>::new(), HashSet::new());
            for &row in run {
                let (item, condition) = entries[row].sound();
                let is_same_item = |page: &&mut Rows| entries[page[0]].sound().0 == item;
                match pages.last_mut().filter(is_same_item) {
                    Some(page) if conditions.insert(condition) => page.push(row),
                    _ => {
                        pages.push(vec![row]);
                        conditions = HashSet::from([condition]);
                    }
                }
            }
            pages
        };
        let runs = rows.chunk_by(|&a, &b| origin(a) == origin(b)).map(paginate).collect();
        let items = rows.iter().map(|&row| entries[row].sound().0).collect::<HashSet<_>>().len();
        Self { entries, runs, items }
    }

    fn first(&self, page: &Rows) -> &'a Entry {
        &self.entries[page[0]]
    }

    fn item(&self, page: &Rows) -> &'a str {
        self.first(page).sound().0
    }

    fn are_named(&self, rows: &[usize]) -> bool {
        rows.iter().all(|&row| self.entries[row].is_named)
    }

    /// Whether one listener could have sent all these pages, which is so if no item occurs twice.
    fn is_possible(&self, pages: &[Rows]) -> bool {
        let mut items = HashSet::new();
        pages.iter().all(|page| items.insert(self.item(page)))
    }

    /// Splits the rows into listeners by the first clue that leaves no doubt. Also returns a
    /// description of that clue, if the report should mention it.
    fn listeners(&self, rows: &[usize]) -> Option<(Vec<Rows>, Option<String>)> {
        let is_named = self.are_named(rows);
        if let Some(found) = self.by_answers(rows) {
            let how = match found.len() {
                1 => "as no item comes twice; if there were more, give --pages-per-listener",
                _ => "by their questionnaire answers",
            };
            return Some((found, (!is_named).then(|| how.to_owned())));
        }
        let cuts = self.by_opening().or_else(|| self.by_whole_sets());
        let cuts = cuts.or_else(|| self.by_length()).or_else(|| self.by_runs())?;
        let (fewest, most) = min_max(cuts.iter().map(|pages| pages.len()));
        let from = if fewest < most { format!("{fewest} to ") } else { String::new() };
        let how = format!("by the order of the rows, with {from}{} each", pages_text(most));
        Some((cuts.iter().map(|pages| pages.concat()).collect(), Some(how)))
    }

    /// Splits the rows by name or questionnaire answers, if no two listeners seem to share them.
    /// This works however the rows were sorted.
    fn by_answers(&self, rows: &[usize]) -> Option<Vec<Rows>> {
        let is_named = self.are_named(rows);
        let mut groups = BTreeMap::<_, Rows>::new();
        for &row in rows {
            let entry = &self.entries[row];
            let key = if is_named { &entry.response.listener } else { &entry.answers };
            groups.entry(key).or_default().push(row);
        }
        let items = |rows: &Rows| {
            let sounds: HashSet<_> = rows.iter().map(|&row| self.entries[row].sound()).collect();
            let items: HashSet<_> = sounds.iter().map(|sound| sound.0).collect();
            (sounds.len() == rows.len()).then_some(items.len())
        };
        let (fewest, most) = min_max(groups.values().map(items).collect::<Option<Vec<_>>>()?);
        let is_whole = fewest == self.items;
        let is_sure = match groups.len() {
            1 => most <= MAX_SINGLE_LISTENER_PAGES && self.may_be_alone(rows),
            // Two listeners with the same answers would form a group with twice the pages.
            _ => most < 2 * fewest && (is_whole || groups.len() == self.runs.len()),
        };
        (is_named || is_sure).then(|| groups.into_values().collect())
    }

    /// Whether the rows may all be one listener's. With no questionnaire answers, this is assumed
    /// only if no missed reference could then get the merged listener excluded.
    fn may_be_alone(&self, rows: &[usize]) -> bool {
        let entries = || rows.iter().map(|&row| &self.entries[row]);
        let misses_reference = |entry: &Entry| screening::misses_reference(&entry.response);
        entries().filter(|entry| entry.follows_training).count() <= 1
            && (self.entries[rows[0]].answers != UNNAMED || !entries().any(misses_reference))
    }

    /// Splits the pages into listeners if every submission starts with training, or with the same
    /// item.
    fn by_opening(&self) -> Option<Vec<&[Rows]>> {
        let start = &self.runs[0][0];
        let has_training = self.first(start).follows_training;
        let opens = |page: &Rows| match has_training {
            true => self.first(page).follows_training,
            false => self.item(page) == self.item(start),
        };
        let cuts = self.runs.iter().flat_map(|run| run.chunk_by(|_, next| !opens(next)));
        let cuts: Vec<_> = cuts.collect();
        let fits = cuts.iter().all(|pages| opens(&pages[0]) && self.is_possible(pages));
        (fits && cuts.len() >= if has_training { 2 } else { FIXED_OPENINGS }).then_some(cuts)
    }

    /// Splits the pages into listeners who each rated every item. A few may have rated fewer, if
    /// their questionnaire answers set them apart.
    fn by_whole_sets(&self) -> Option<Vec<&[Rows]>> {
        let divides =
            |run: &Vec<Rows>| run.len() < self.items || run.len().is_multiple_of(self.items);
        let cuts = self.cut(self.items).filter(|_| self.runs.iter().all(divides))?;
        let whole = cuts.iter().filter(|pages| pages.len() == self.items).count();
        (cuts.len() > 1 && 2 * whole >= cuts.len()).then_some(cuts)
    }

    /// Splits the pages into listeners who each rated the same number of items from a larger pool.
    fn by_length(&self) -> Option<Vec<&[Rows]>> {
        let pages = *self.lengths_that_fit().last().filter(|&&pages| pages > 1)?;
        let mut shorter = (1..pages).filter(|&shorter| pages.is_multiple_of(shorter));
        shorter
            .all(|shorter| self.chance_of(pages, shorter) < MAX_CHANCE)
            .then(|| self.cut(pages))?
    }

    /// Treats each run of equal questionnaire answers as one listener, even if the same answers
    /// recur later.
    fn by_runs(&self) -> Option<Vec<&[Rows]>> {
        let (fewest, most) = min_max(self.runs.iter().map(Vec::len));
        // Rows that were sorted by item make runs of one page, which say nothing about listeners.
        let is_sure = self.runs.len() > 1 && fewest > 1 && most < 2 * fewest;
        self.cut(most).filter(|_| is_sure)
    }

    /// The probability that every sign of a new listener would fall on a multiple of `pages`, if
    /// listeners really had `shorter` pages each. The signs are changed answers and repeated items.
    fn chance_of(&self, pages: usize, shorter: usize) -> f64 {
        let inner = self.runs.iter().flat_map(|run| {
            let pairs = (shorter..run.len()).step_by(shorter);
            pairs.filter(|&at| !self.is_possible(&run[at - shorter..at + shorter]))
        });
        let signs = self.runs.len() - 1 + inner.count();
        let total: usize = self.runs.iter().map(Vec::len).sum();
        let (multiples, places) = (total / pages - 1, total / shorter - 1);
        let by_sign = (0..signs).map(|sign| (multiples - sign) as f64 / (places - sign) as f64);
        by_sign.product::<f64>().min(self.chance_of_no_recurrence(pages, shorter))
    }

    /// The probability that no item repeats within any stretch of `pages`, if listeners each drew
    /// `shorter` items at random from the pool.
    fn chance_of_no_recurrence(&self, pages: usize, shorter: usize) -> f64 {
        let mut uses = HashMap::<_, f64>::new();
        self.runs
            .iter()
            .flatten()
            .for_each(|page| *uses.entry(self.item(page)).or_default() += 1.0);
        let total: f64 = uses.values().sum();
        let same_item = uses.values().map(|n| n * (n - 1.0)).sum::<f64>() / (total * (total - 1.0));
        let pairs_of_pages = total * (pages - shorter) as f64 / 2.0;
        (1.0 - same_item).powf(pairs_of_pages)
    }

    fn lengths_that_fit(&self) -> Vec<usize> {
        let most = self.runs.iter().map(Vec::len).fold(0, common_divisor);
        let fits = |&pages: &usize| most.is_multiple_of(pages) && self.cut(pages).is_some();
        (1..=most.min(self.items)).filter(fits).collect()
    }

    fn cut(&self, pages: usize) -> Option<Vec<&[Rows]>> {
        let cuts = self.runs.iter().flat_map(|run| run.chunks(pages));
        cuts.map(|pages| self.is_possible(pages).then_some(pages)).collect()
    }

    fn cut_as_told(&self, pages: usize) -> Result<Vec<Rows>> {
        let cuts = self.runs.iter().flat_map(|run| run.chunks(pages)).map(|own| {
            let line = self.first(&own[0]).line;
            let misfit = || {
                format!("--pages-per-listener {pages} does not fit: the listener from line {line}")
            };
            ensure!(own.len() == pages, "{} has {}", misfit(), pages_text(own.len()));
            ensure!(self.is_possible(own), "{} would have rated an item twice", misfit());
            Ok(own.concat())
        });
        cuts.collect()
    }

    fn ambiguity(&self) -> anyhow::Error {
        let fits: Vec<_> = self.lengths_that_fit().iter().map(usize::to_string).collect();
        anyhow!(
            "there is no session id, and the rows do not show where one listener ends and the \
             next begins. Give the number of items that each rated, without training, as \
             --pages-per-listener N (the rows allow: {}). If they were sorted or some were \
             deleted, take the file as webMUSHRA wrote it, or add a column `listener`",
            fits.join(", ")
        )
    }
}

/// The minimum and the maximum of some numbers.
fn min_max(numbers: impl IntoIterator<Item = usize>) -> (usize, usize) {
    numbers.into_iter().fold((usize::MAX, 0), |(least, most), n| (least.min(n), most.max(n)))
}
