//! The files that make up a command, by which a rebuilt one is told from the same.

use std::path::{Path, PathBuf};
use std::{env, fs};

use rustix::fs::Access;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A text file of at most this many bytes may be a script around the real command.
const LONGEST_WRAPPER: usize = 1 << 14;

/// A hash of the files that `words` name, and of the programs that a script among them names.
pub(in crate::engine) fn digest(words: &[String]) -> String {
    let add = |hash, contents: &[u8]| xxh3_64_with_seed(contents, hash);
    let mut hash = 0;
    for path in words.iter().filter_map(|word| located(word, Path::new(""))) {
        let contents = fs::read(&path).unwrap_or_default();
        let script = str::from_utf8(&contents).ok().filter(|it| it.len() <= LONGEST_WRAPPER);
        let words = script
            .unwrap_or_default()
            .split(|it: char| !it.is_alphanumeric() && !"/._-+".contains(it));
        let programs = words.filter_map(|word| located(word, path.parent()?));
        hash = (programs.filter(|it| rustix::fs::access(it, Access::EXEC_OK).is_ok()))
            .fold(add(hash, &contents), |hash, it| add(hash, &fs::read(it).unwrap_or_default()));
    }
    format!("{hash:016x}")
}

/// The file that `word` names here, beside a script in `folder`, or in `PATH`.
fn located(word: &str, folder: &Path) -> Option<PathBuf> {
    let search = env::var_os("PATH").filter(|_| !word.contains('/')).unwrap_or_default();
    let near = [word.into(), folder.join(word.trim_start_matches('/'))];
    near.into_iter()
        .chain(env::split_paths(&search).map(|it| it.join(word)))
        .find(|it| it.is_file())
}
