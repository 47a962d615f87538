//! A campaign's summary as a terminal report, a web page, JUnit XML and Markdown.
//!
//! Scripts and their output can hold any bytes, and a target writes what it likes. All of it passes
//! through [`wording`], which leaves only printable text, and then through the format's escaping.

mod html;
mod junit;
mod known;
mod markdown;
mod notes;
mod summary;
mod terminal;
mod wording;

pub use summary::Summary;
pub(crate) use terminal::{Listing, Rewritten};
pub(crate) use wording::{heading, settings};

use crate::campaign::store::{Error, Report, Store};
use crate::files::to_json;

/// Brings the findings and every report in the campaign's folder up to date.
pub(crate) fn write(store: &Store, summary: &Summary) -> Result<(), Error> {
    store.publish(&summary.findings, &summary.state.engines)?;
    Report::ALL.into_iter().try_for_each(|report| {
        let contents = match report {
            Report::Json => to_json(summary),
            Report::Html => html::page(summary).into_bytes(),
            Report::Junit => junit::document(summary).into_bytes(),
            Report::Markdown => markdown::MarkdownPage(summary).to_string().into_bytes(),
            Report::Known => summary.renewed_known().into_text().into_bytes(),
        };
        store.save_report(report, &contents)
    })
}
