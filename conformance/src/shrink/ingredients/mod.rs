//! The constructs that a repro uses, apart from those that nearly every script has.
//!
//! Shrinking removes whatever a bug does not need. So if a repro still has all the ingredients of a
//! simpler one, it probably has them because it needs that same bug.

mod forms;
mod oddity;
mod text;

use std::collections::BTreeSet;

use forms::Form;
use oddity::Oddity;

use super::fingerprint;
use crate::syntax::parse;

/// How many parts of the language make a repro distinctive.
const DISTINCTIVE: usize = 3;

/// They share one matcher, so a fault of that shows in each.
const PATTERN_FUNCTIONS: [&str; 4] = ["find", "match", "gmatch", "gsub"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Ingredient {
    Operator(Vec<u8>),
    /// Any other keyword, a metamethod, an attribute or a kind of variable.
    Language(Vec<u8>),
    Form(Form),
    /// A comment, or a line break that the neat style would not have.
    Layout(Vec<u8>),
    /// A library name, a directive of a format or pattern, or a kind of literal.
    Detail(Vec<u8>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ingredients {
    needed: BTreeSet<Ingredient>,
    /// Those that no shrink could have removed, needed or not. A simpler repro may point to them.
    incidental: BTreeSet<Ingredient>,
    oddities: BTreeSet<Oddity>,
    /// Each sign in a directive of a format or pattern, with the letter that ends the directive.
    directives: BTreeSet<[u8; 2]>,
}

/// Whether the bug of `repro` would account for `other`, whatever kind of difference that shows.
///
/// One bug often has several faces: a wrong value, and then an error that the wrong value causes.
/// All of them need what the bug itself needs.
pub(crate) fn accounts_for(repro: &[u8], other: &[u8]) -> bool {
    let needed = Ingredients::of(repro);
    fingerprint(repro) == fingerprint(other)
        || (needed.count() > 0 && needed.surplus_in(&Ingredients::of(other)).is_some())
}

impl Ingredients {
    pub(crate) fn of(source: &[u8]) -> Self {
        let mut found = Self::default();
        found.read_words(source);
        if let Ok(mut script) = parse(source) {
            found.read_layout(source, &script);
            found.read_tree(&mut script);
        }
        found
    }

    pub(crate) fn count(&self) -> usize {
        self.needed.len()
    }

    /// How many more `other` has, if it has all of these. Its forms do not count, since the other
    /// ingredients have to stand somewhere.
    pub(crate) fn surplus_in(&self, other: &Self) -> Option<usize> {
        let counts = |it: &&Ingredient| !matches!(it, Ingredient::Form(_));
        let has_all = self.needed.difference(&other.needed).all(|it| other.incidental.contains(it));
        has_all.then(|| other.needed.difference(&self.needed).filter(counts).count())
    }

    /// Whether one is a part of the language, and not only of the library.
    pub(crate) fn include_language(&self) -> bool {
        self.needed.iter().any(|it| !matches!(it, Ingredient::Layout(_) | Ingredient::Detail(_)))
    }

    pub(crate) fn include_name(&self, name: &str) -> bool {
        self.needed.contains(&Ingredient::Detail(name.into()))
    }

    /// Whether they are so unusual together that a repro would hardly have them all by chance.
    pub(crate) fn are_distinctive(&self) -> bool {
        let weight = |ingredient: &Ingredient| match ingredient {
            Ingredient::Layout(gap) if gap.starts_with(b"--") => DISTINCTIVE,
            Ingredient::Layout(_) => DISTINCTIVE - 1,
            Ingredient::Operator(_) | Ingredient::Language(_) | Ingredient::Form(_) => 1,
            Ingredient::Detail(_) => 0,
        };
        self.needed.iter().map(weight).sum::<usize>() >= DISTINCTIVE
    }

    /// Whether these include an odd literal, and `other` puts the same one to the same use.
    pub(crate) fn share_an_oddity_with(&self, other: &Self) -> bool {
        let matches_patterns = PATTERN_FUNCTIONS.iter().any(|name| other.include_name(name));
        let is_exchangeable = |missing: &Ingredient| {
            matches_patterns
                && PATTERN_FUNCTIONS.iter().any(|&name| *missing == Ingredient::Detail(name.into()))
        };
        !self.oddities.is_empty()
            && self.oddities.is_subset(&other.oddities)
            && self.needed.difference(&other.needed).all(is_exchangeable)
    }

    /// Whether these include a directive, and `other` gives the same function one with all its flags.
    pub(crate) fn share_a_directive_with(&self, other: &Self) -> bool {
        !self.directives.is_empty()
            && self.directives.is_subset(&other.directives)
            && self.surplus_in(other).is_some()
    }

    /// Those that count where only a line number is wrong: one operator stands for all that are
    /// compiled alike, and some line break is a matter of course.
    pub(crate) fn of_a_wrong_line(&self) -> Self {
        let family = |ingredient: &Ingredient| match ingredient {
            Ingredient::Operator(symbol) => Ingredient::Operator(match &symbol[..] {
                b"-" | b"*" | b"/" | b"//" | b"%" | b"^" => b"+".to_vec(),
                b"|" | b"~" | b"<<" | b">>" => b"&".to_vec(),
                _ => symbol.clone(),
            }),
            _ => ingredient.clone(),
        };
        self.with(self.needed.iter().filter(|it| !matches!(it, Ingredient::Layout(_))).map(family))
    }

    /// Those that count where values go astray, if a [`Form`] suggests that they do. Any operator
    /// may be the one to stumble over them.
    pub(crate) fn of_a_misplaced_value(&self) -> Option<Self> {
        let crowded = Ingredient::Form(Form::ManyConstants);
        if self.needed.contains(&crowded) {
            // The rest stays because it is among the constants.
            return Some(self.with([crowded]));
        }
        let kept = self.needed.iter().filter(|it| match it {
            Ingredient::Operator(_) => false,
            // These are only where the value comes from.
            Ingredient::Language(word) | Ingredient::Detail(word) => {
                !matches!(&word[..], b"..." | b"function")
            }
            Ingredient::Form(_) | Ingredient::Layout(_) => true,
        });
        let has_form = self.needed.iter().any(|it| matches!(it, Ingredient::Form(_)));
        has_form.then(|| self.with(kept.cloned()))
    }

    fn with(&self, needed: impl IntoIterator<Item = Ingredient>) -> Self {
        Self { needed: needed.into_iter().collect(), ..self.clone() }
    }

    fn add(&mut self, kind: fn(Vec<u8>) -> Ingredient, word: impl AsRef<[u8]>) {
        self.needed.insert(kind(word.as_ref().to_vec()));
    }
}
