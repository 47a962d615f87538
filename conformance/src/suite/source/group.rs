//! Reads a file of cases into groups. A group is one script with holes, and tables to fill them.

use std::collections::HashMap;

use super::tags::Tag;
use crate::generate::{Feature, FeatureSet};

/// Stands between the values of a row that fills several holes.
const BETWEEN_VALUES: &str = " ;; ";

pub(super) struct Group<'a> {
    pub(super) name: &'a str,
    pub(super) tags: Vec<Tag>,
    pub(super) subject: FeatureSet,
    pub(super) body: String,
    pub(super) tables: Vec<Table<'a>>,
}

pub(super) struct Table<'a> {
    /// In the group's name, the first of these stands for a row's label.
    pub(super) holes: Vec<&'a str>,
    pub(super) rows: Vec<Row<'a>>,
}

#[derive(Clone)]
pub(super) struct Row<'a> {
    pub(super) label: std::borrow::Cow<'a, str>,
    pub(super) tags: Vec<Tag>,
    text: String,
}

impl Row<'_> {
    pub(super) fn values(&self) -> impl Iterator<Item = &str> {
        self.text.split(BETWEEN_VALUES)
    }
}

#[derive(Default)]
pub(super) struct Reader<'a> {
    groups: Vec<Group<'a>>,
    shared: HashMap<&'a str, Vec<Row<'a>>>,
    /// The shared table whose rows are being read, if one is.
    open: Option<&'a str>,
    subject: FeatureSet,
    needs: FeatureSet,
}

impl<'a> Reader<'a> {
    /// A mistake begins with the number of its line.
    pub(super) fn read(&mut self, text: &'a str) -> Result<(), String> {
        (1..).zip(text.lines()).try_for_each(|(number, line)| {
            self.line(line).map_err(|mistake| format!("{number}: {mistake}"))
        })
    }

    pub(super) fn groups(&self) -> &[Group<'a>] {
        &self.groups
    }

    fn line(&mut self, line: &'a str) -> Result<(), String> {
        if line.is_empty() || line.starts_with("# ") {
            return Ok(());
        }
        if let Some(names) = line.strip_prefix("about:") {
            (self.subject, self.needs) = (features(names)?, FeatureSet::default());
        } else if let Some(names) = line.strip_prefix("needs:") {
            (self.subject, self.needs) = (FeatureSet::default(), features(names)?);
        } else if let Some(name) = line.strip_prefix("table: ") {
            self.shared.insert(name, Vec::new());
            self.open = Some(name);
        } else if let Some(heading) = line.strip_prefix("== ") {
            let ((name, mut tags), subject) = (tagged(heading)?, self.subject);
            tags.extend(self.needs.iter().map(Tag::needing));
            self.groups.push(Group { name, tags, subject, body: String::new(), tables: vec![] });
            self.open = None;
        } else if let Some(heading) = line.strip_prefix('@') {
            let table = self.table(heading)?;
            self.group()?.tables.push(table);
        } else if let Some(rows) = self.open.and_then(|name| self.shared.get_mut(name)) {
            add_to(rows, line)?;
        } else {
            let Group { body, tables, .. } = self.group()?;
            match tables.last_mut() {
                Some(table) => add_to(&mut table.rows, line)?,
                None => body.extend([line, "\n"]),
            }
        }
        Ok(())
    }

    fn group(&mut self) -> Result<&mut Group<'a>, String> {
        self.groups.last_mut().ok_or_else(|| "expected `== NAME` first".to_owned())
    }

    /// `HOLE...`, `HOLE : WORD...` or `HOLE... = SHARED...`
    fn table(&self, heading: &'a str) -> Result<Table<'a>, String> {
        let (holes, rows) = if let Some((holes, words)) = heading.split_once(" : ") {
            let row =
                |word: &str| Row { label: label_of(word).into(), tags: vec![], text: word.into() };
            (holes, words.split_whitespace().map(row).collect())
        } else if let Some((holes, names)) = heading.split_once(" = ") {
            let shared = |name| self.shared.get(name).cloned().ok_or(format!("no table `{name}`"));
            (holes, names.split_whitespace().map(shared).collect::<Result<Vec<_>, _>>()?.concat())
        } else {
            (heading, Vec::new())
        };
        Ok(Table { holes: holes.split(' ').collect(), rows })
    }
}

fn features(names: &str) -> Result<FeatureSet, String> {
    let feature = |name| Feature::from_name(name).ok_or(format!("no feature `{name}`"));
    names.split_whitespace().map(feature).collect()
}

/// `  LABEL [TAGS] = TEXT`, or one more line of the last row's text.
fn add_to<'a>(rows: &mut Vec<Row<'a>>, line: &'a str) -> Result<(), String> {
    if let (Some(more), Some(row)) = (line.strip_prefix("    "), rows.last_mut()) {
        row.text.extend(["\n", more]);
        return Ok(());
    }
    let (heading, text) = line
        .strip_prefix("  ")
        .and_then(|row| row.split_once(" ="))
        .ok_or("expected `  LABEL = TEXT`")?;
    let (label, tags) = tagged(heading)?;
    rows.push(Row {
        label: label.into(),
        tags,
        text: text.strip_prefix(' ').unwrap_or(text).into(),
    });
    Ok(())
}

/// `NAME` or `NAME [TAG...]`
fn tagged(heading: &str) -> Result<(&str, Vec<Tag>), String> {
    let (name, tags) = heading.split_once(" [").unwrap_or((heading, ""));
    let tags = tags.trim_end_matches(']').split_whitespace().map(str::parse);
    Ok((name, tags.collect::<Result<_, _>>()?))
}

/// Names differ in more than case, since they become file names.
fn label_of(word: &str) -> String {
    match word.strip_prefix('-') {
        Some(rest) => format!("minus-{rest}"),
        None if word.starts_with(char::is_uppercase) => format!("capital-{}", word.to_lowercase()),
        None => word.to_owned(),
    }
}
