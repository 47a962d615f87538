//! Shows the first differing line of two outcomes in two columns, as text that is safe on a terminal.

use unicode_width::UnicodeWidthChar;

use crate::compare::{Difference, Setup, readable_line};
use crate::text::visible;

const COLUMN_WIDTH: usize = 46;
const MOST_ROWS: usize = 6;

/// Of a long common beginning, this many characters are shown.
const CONTEXT: usize = 2 * COLUMN_WIDTH;

pub(super) fn side_by_side(difference: &Difference, setup: &Setup) -> String {
    let (line, [expected, actual]) = difference.shown_lines();
    let (expected, actual) =
        from_near_the_difference(readable_line(&expected), readable_line(&actual));
    let heading = |role, name: &str| format!("{role}: {}", visible(name.as_bytes()));
    let mut table = format!("  output line {line}\n");
    table +=
        &rows(&heading("oracle", setup.oracle.name()), &heading("target", setup.target.name()));
    table += &format!("  {0}-+-{0}\n", "-".repeat(COLUMN_WIDTH));
    table += &rows(&expected, &actual);
    table.extend(difference.remarks().iter().map(|it| format!("  {}\n", visible(it.as_bytes()))));
    table
}

fn from_near_the_difference(left: String, right: String) -> (String, String) {
    let common = left.chars().zip(right.chars()).take_while(|(one, other)| one == other).count();
    let cut = |text: &str| "...".chars().chain(text.chars().skip(common - CONTEXT)).collect();
    if common > CONTEXT { (cut(&left), cut(&right)) } else { (left, right) }
}

fn rows(left: &str, right: &str) -> String {
    let (left, right) = (wrap(left), wrap(right));
    let row = |number: usize| {
        let [left, right] =
            [&left, &right].map(|column| column.get(number).map_or("", String::as_str));
        let padding = " ".repeat(COLUMN_WIDTH.saturating_sub(left.chars().map(width).sum()));
        format!("  {left}{padding} | {right}").trim_end().to_owned() + "\n"
    };
    (0..left.len().max(right.len())).map(row).collect()
}

fn wrap(text: &str) -> Vec<String> {
    let (mut rows, mut row, mut used) = (Vec::new(), String::new(), 0);
    for character in text.chars() {
        if used + width(character) > COLUMN_WIDTH {
            rows.push(std::mem::take(&mut row));
            used = 0;
        }
        if rows.len() == MOST_ROWS {
            row.push_str("...");
            break;
        }
        row.push(character);
        used += width(character);
    }
    rows.push(row);
    rows
}

fn width(character: char) -> usize {
    character.width().unwrap_or(1)
}
