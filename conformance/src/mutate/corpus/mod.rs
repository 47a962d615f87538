//! Mutants of a user's own tests.
//!
//! A mutant starts as an [excerpt] of one test, gets a few [changes], and is printed so that it is
//! [observed]: a test only says whether its assertions hold, and a mutant must show its values.
//!
//! 1. It starts as a few statements in a row from one `.lua` file below the folder, with the earlier ones that
//!    they need. Those of a test case, such as the function in `it("works", function() … end)`, run without the
//!    framework. One in sixteen starts as the whole file.
//! 2. Literals, operators, arguments and library functions are changed. Statements are dropped or repeated, and
//!    arguments and statements of other tests are spliced in.
//! 3. It prints the results of its calls. A failed `assert` is printed too, and does not end it. A loop that
//!    runs too long fails. `os.clock` and `math.random` give the same in every run.
//!
//! Mutants come in families of 64. Every eighth one also runs in the instrumented oracle. If it takes an edge
//! that is new to its family, it is kept, and later mutants come from the kept ones. Families do not depend on
//! each other, so `--count` gives the same mutants for any `--jobs` or shards, with one build of luadiff.

mod changes;
mod excerpt;
mod observed;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use walkdir::{DirEntry, WalkDir};
use xxhash_rust::xxh3::Xxh3;

use crate::generate::{Choices, Config, FeatureSet, Program};
use crate::syntax::{Block, chunk_of, foreign_encoding, parse};

/// A longer file is data, or a whole library.
const MOST_BYTES: u64 = 256 << 10;

/// The scripts in a folder. They are only ever read.
#[derive(Debug)]
pub(crate) struct Corpus {
    pub(crate) folder: PathBuf,
    /// In the order of their paths. There is at least one, and none is empty.
    tests: Vec<Block>,
    /// The folders that hold them.
    subfolders: Vec<PathBuf>,
    /// The files that are not used, each with the reason.
    pub(crate) left_out: Vec<String>,
    pub(crate) digest: u32,
}

/// Why a folder cannot serve as a corpus.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CorpusError {
    #[error("cannot read {} for --corpus: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("--corpus needs a folder with Lua scripts, and {} has no .lua file that can be used{}",
        folder.display(), left_out.iter().map(|it| format!("; {it}")).collect::<String>())]
    Empty { folder: PathBuf, left_out: Vec<String> },
}

impl Corpus {
    /// Reads every `.lua` file below `folder`, except in hidden folders.
    pub(crate) fn load(folder: &Path) -> Result<Self, CorpusError> {
        let unreadable =
            |path: &Path, cause| CorpusError::Unreadable { path: path.to_owned(), cause };
        fs::read_dir(folder).map_err(|cause| unreadable(folder, cause))?;
        let folder = folder.canonicalize().map_err(|cause| unreadable(folder, cause))?;
        let is_visible = |entry: &DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let (mut tests, mut subfolders, mut left_out, mut hash) =
            (Vec::new(), Vec::new(), Vec::new(), Xxh3::new());
        for entry in WalkDir::new(&folder).sort_by_file_name().into_iter().filter_entry(is_visible)
        {
            let path = entry.map_err(|cause| unreadable(&folder, cause.into()))?.into_path();
            if !path.is_file() || path.extension().is_none_or(|it| !it.eq_ignore_ascii_case("lua"))
            {
                continue;
            }
            match read(&path, &mut hash) {
                Ok(test) => {
                    tests.push(test);
                    subfolders.extend(
                        path.parent().map(Path::to_owned).filter(|it| !subfolders.contains(it)),
                    );
                }
                Err(reason) => {
                    let name = path.strip_prefix(&folder).unwrap_or(&path).display();
                    left_out.push(format!("{name} ({reason})"));
                }
            }
        }
        if tests.is_empty() {
            left_out.truncate(3);
            return Err(CorpusError::Empty { folder, left_out });
        }
        Ok(Self { folder, tests, subfolders, left_out, digest: hash.digest() as u32 })
    }

    pub(crate) fn len(&self) -> usize {
        self.tests.len()
    }

    /// Where tests are likely to expect their modules. An environment has room only for so many.
    pub(crate) fn module_folders(&self) -> Vec<PathBuf> {
        const MOST_SUBFOLDERS: usize = 32;
        let own = self.folder.ancestors().take(2).map(Path::to_owned);
        let below =
            self.subfolders.iter().filter(|it| **it != self.folder).take(MOST_SUBFOLDERS).cloned();
        std::env::current_dir().into_iter().chain(own).chain(below).collect()
    }
}

fn read(path: &Path, hash: &mut Xxh3) -> Result<Block, String> {
    if fs::metadata(path).map_err(|error| error.to_string())?.len() > MOST_BYTES {
        return Err(format!("over {} KB", MOST_BYTES >> 10));
    }
    let file = fs::read(path).map_err(|error| error.to_string())?;
    if let Some(encoding) = foreign_encoding(&file) {
        return Err(format!("{encoding}, which Lua does not read"));
    }
    hash.update(chunk_of(&file));
    let test = parse(chunk_of(&file)).map_err(|error| error.to_string())?;
    if test.is_empty() { Err("no statements".to_owned()) } else { Ok(test) }
}

/// Makes mutants that stay within what a target has.
pub(crate) struct Mutator {
    corpus: Arc<Corpus>,
    config: Config,
    /// What goes in front of a mutant, unless the target cannot run that.
    prelude: Option<Vec<u8>>,
}

impl Mutator {
    pub(crate) fn new(corpus: Arc<Corpus>, config: Config) -> Self {
        Self { prelude: observed::prelude(&config), corpus, config }
    }

    /// A part of one of the tests. Each has its turn as `number` goes up.
    pub(crate) fn excerpt(&self, number: u64, choices: &mut Choices) -> Block {
        excerpt::of(&self.corpus.tests[(number % self.corpus.len() as u64) as usize], choices)
    }

    /// The `parent` with a few changes, or with none if they bring in what the target lacks.
    pub(crate) fn mutant(&self, parent: &Block, choices: &mut Choices) -> Block {
        let mut mutant = parent.clone();
        // Calls that are observed one by one do not hide each other's changes.
        for _ in 0..choices.count(1..=2 + parent.len().min(10)) {
            let donor = &self.corpus.tests[choices.below(self.corpus.len())];
            changes::make_one(&mut mutant, donor, &self.config, choices);
        }
        let lacking = FeatureSet::in_tree(&mut mutant).difference(self.config.features);
        let is_allowed =
            lacking.is_empty() || FeatureSet::in_tree(&mut parent.clone()).includes(lacking);
        if is_allowed { mutant } else { parent.clone() }
    }

    pub(crate) fn program(&self, mut mutant: Block) -> Program {
        let features = FeatureSet::in_tree(&mut mutant);
        let source = observed::source(mutant, self.prelude.as_deref());
        Program { source, features, compiles: true, may_fail: true }
    }
}
