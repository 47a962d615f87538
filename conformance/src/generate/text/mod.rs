//! How a tree becomes text: the spelling of literals, and what stands between tokens.
//!
//! Nothing here changes what a program means, other than its line numbers and the names in its messages.

mod layout;
pub(crate) mod names;
pub(crate) mod near_miss;
mod spelling;

use layout::Scatter;

use super::choices::Choices;
use super::state::Generator;
use super::{Feature, FeatureSet};
use crate::syntax::{self, Block, Expr, visit};

const SPELLINGS: &[Feature] = &[
    Feature::Escapes,
    Feature::HexEscapes,
    Feature::UnicodeEscapes,
    Feature::LongStrings,
    Feature::HexNumerals,
    Feature::ExponentNumerals,
    Feature::HexFloats,
    Feature::UnicodeText,
];

const LAYOUTS: &[Feature] = &[
    Feature::Comments,
    Feature::LongComments,
    Feature::Semicolons,
    Feature::SplitLines,
    Feature::LineEndings,
];

/// The liberties that one text takes. Many take none, and read as a person would write them.
#[derive(Clone, Copy)]
pub(crate) struct TextStyle(FeatureSet);

impl TextStyle {
    pub(crate) fn choose(g: &mut Generator) -> Self {
        let mut features = FeatureSet::default();
        for group in [SPELLINGS, LAYOUTS] {
            if g.choices.one_in(if g.config.is_for_tool { 2 } else { 3 }) {
                features = features.union(group.iter().copied().collect());
            }
        }
        Self(features.intersection(g.enabled))
    }

    /// A literal in any spelling that the program seeks out, whatever the style of the rest.
    pub(crate) fn respelled(g: &mut Generator, mut literal: Expr) -> Expr {
        let style = Self(SPELLINGS.iter().copied().filter(|&it| g.has(it)).collect());
        g.used = g.used.union(style.0);
        spelling::respell(&mut literal, style, &mut Choices::from_seed(g.choices.word(), 0));
        literal
    }

    fn takes(self, feature: Feature) -> bool {
        self.0.contains(feature)
    }

    pub(crate) fn print(self, g: &mut Generator, mut block: Block) -> Vec<u8> {
        if self.0.is_empty() {
            return syntax::print(&block);
        }
        g.used = g.used.union(self.0);
        // One choice stands for the thousands that follow, which would drain a fuzzer's bytes.
        let mut choices = Choices::from_seed(g.choices.word(), 0);
        if SPELLINGS.iter().any(|&feature| self.takes(feature)) {
            visit::each_expr(&mut block, |expr| {
                if expr.is_literal() && choices.one_in(3) {
                    spelling::respell(expr, self, &mut choices);
                }
            });
        }
        syntax::print_with(&block, &mut Scatter::new(self, &g.config, choices))
    }
}
