//! The cases as plain files, for projects that run them without luadiff.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use super::folder::KIND;
use super::{Case, EDITION, SuiteError};
use crate::compare::Setup;
use crate::engine::{Ending, Outcome};
use crate::files::FileError;

/// That of `index.tsv`, and of the files that it lists.
const FORMAT: u64 = 1;
const RUNNER: &str = include_str!("run.sh");

pub(super) fn write(setup: &Setup, cases: &[&Case], folder: &Path) -> Result<(), SuiteError> {
    // Files of an earlier export would pass for cases of this one.
    if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(SuiteError::NotEmpty { path: folder.to_owned() });
    }
    let put = |name: &str, contents: &[u8]| {
        let path = folder.join(name);
        let made = fs::create_dir_all(path.parent().unwrap_or(folder));
        made.and_then(|()| fs::write(&path, contents)).map_err(FileError::writing(&path))
    };
    let dialect = setup.profile.config.dialect;
    let mut index = format!("# format={FORMAT} kind={KIND} dialect={dialect} edition={EDITION}\n");
    let mut judge = setup.judge();
    for case in cases {
        let Outcome { output, ending, .. } = judge.expect(case.source()).map_err(|doubt| {
            SuiteError::NoExpectation { case: case.name.clone(), reason: doubt.to_string() }
        })?;
        put(&format!("{}.lua", case.name), case.source())?;
        put(&format!("{}.out", case.name), &output)?;
        if let Some(message) = ending.error_message() {
            put(&format!("{}.err", case.name), &[message, b"\n"].concat())?;
        }
        let ending = match ending {
            Ending::Returned => "0".to_owned(),
            Ending::Exited(status) => status.to_string(),
            _ => "error".to_owned(),
        };
        let needs: Vec<_> = case.needs().iter().map(|feature| feature.name()).collect();
        let _ = writeln!(
            index,
            "{}\t{}\t{ending}\t{}",
            case.name,
            case.basis().name(),
            needs.join(",")
        );
    }
    put("run.sh", RUNNER.as_bytes())?;
    Ok(put("index.tsv", index.as_bytes())?)
}
