//! The three subjects: how to ask the generator for each, and how to find it in a syntax tree.

use std::slice;

use crate::generate::{Feature, Topic, is_helper};
use crate::syntax::scope::{Access, Referent, each_variable, free_names};
use crate::syntax::visit::{each_block, each_expr, each_function, each_stat};
use crate::syntax::{Block, Expr, Field, Function, Name, Stat, parse};

/// A part of the language that programs can be about.
pub(super) struct Subject {
    pub(super) topic: Topic,
    /// Every program that counts has one of these, and each occurs in some program.
    pub(super) shapes: &'static [Shape],
}

/// One way in which a subject shows in a tree.
pub(super) struct Shape {
    pub(super) name: &'static str,
    is_in: fn(&mut Block) -> bool,
}

const fn shape(name: &'static str, is_in: fn(&mut Block) -> bool) -> Shape {
    Shape { name, is_in }
}

pub(super) const TABLE_CONSTRUCTORS: Subject = Subject {
    topic: Topic {
        labels: &["constructor", "long-list"],
        features: &[Feature::Tables, Feature::LongLists, Feature::MultipleResults],
    },
    shapes: &[
        shape("a constructor with list items and keys", |script| {
            any_constructor(script, |fields| (1..fields.len()).contains(&items(fields)))
        }),
        shape("a constructor with a named field", |script| {
            any_field(script, |field| matches!(field, Field::Named(..)))
        }),
        shape("a constructor with a computed key", |script| {
            any_field(script, |field| matches!(field, Field::Keyed(key, _) if !key.is_literal()))
        }),
        shape("a constructor in a constructor", |script| {
            any_field(script, |field| matches!(field.value_mut(), Expr::Table(_)))
        }),
        shape("a constructor that ends in a call or in `...`", |script| {
            any_constructor(script, |it| matches!(it, [.., Field::Item(last)] if last.is_multi()))
        }),
        // Real Lua stores list items in batches of 50.
        shape("a constructor with over 50 items", |script| {
            any_constructor(script, |fields| items(fields) > 50)
        }),
    ],
};

pub(super) const NESTED_FUNCTIONS: Subject = Subject {
    topic: Topic {
        labels: &["function", "factory", "counter", "closure"],
        features: &[Feature::Functions, Feature::Closures],
    },
    shapes: &[
        shape("a function in a function", |script| any_function(script, has_function)),
        shape("functions three deep", |script| {
            any_function(script, |outer| any_function(&mut outer.body, has_function))
        }),
        shape("a function that reads a local of the function around it", |script| {
            any_function(script, |outer| is_captured(outer, Access::Read))
        }),
        shape("a function that assigns to a local of the function around it", |script| {
            any_function(script, |outer| is_captured(outer, Access::Write))
        }),
        shape("a function that returns a function", |script| {
            any_function(script, |outer| match outer.body.last() {
                Some(Stat::Return(values)) => matches!(values[..], [Expr::Function(_), ..]),
                _ => false,
            })
        }),
    ],
};

pub(super) const LOCAL_SCOPING: Subject = Subject {
    topic: Topic {
        labels: &["shadow", "local", "do", "repeat"],
        features: &[Feature::Shadowing, Feature::Blocks, Feature::Repeat],
    },
    shapes: &[
        shape("a local that hides another in the same block", |script| {
            any_block(script, |block| {
                let names = locals(block);
                (1..names.len()).any(|place| names[..place].contains(&names[place]))
            })
        }),
        shape("a local that is used after an inner block has hidden it", |script| {
            any_block(script, |block| comes_back_into_sight(block))
        }),
        shape("a local whose value uses the name that it hides", |script| {
            any_stat(script, |stat| {
                let alone = slice::from_mut(stat);
                overlap(&locals(alone), &free_names(alone))
            })
        }),
        shape("an `until` that uses a local of its loop", |script| {
            any_stat(script, |stat| {
                let Stat::Repeat { body, condition } = stat else { return false };
                overlap(&locals(body), &free_names(&mut [Stat::Return(vec![condition.clone()])]))
            })
        }),
    ],
};

impl Subject {
    /// The shapes in a script. Those in the helpers, which nearly all programs share, do not count.
    pub(super) fn shapes_in(&self, source: &[u8]) -> Vec<&'static str> {
        let script = parse(source).unwrap_or_default();
        let mut own: Block = script.into_iter().skip_while(is_helper).collect();
        self.shapes.iter().filter(|shape| (shape.is_in)(&mut own)).map(|shape| shape.name).collect()
    }
}

/// Defines a function that tells whether any node of one kind passes a test.
macro_rules! any {
    ($name:ident, $each:ident, $node:ty) => {
        fn $name(script: &mut Block, mut test: impl FnMut(&mut $node) -> bool) -> bool {
            let mut found = false;
            $each(script, |node| found = found || test(node));
            found
        }
    };
}

any!(any_block, each_block, Block);
any!(any_stat, each_stat, Stat);
any!(any_expr, each_expr, Expr);
any!(any_function, each_function, Function);

fn any_constructor(script: &mut Block, test: impl Fn(&mut [Field]) -> bool) -> bool {
    any_expr(script, |expr| if let Expr::Table(fields) = expr { test(fields) } else { false })
}

fn any_field(script: &mut Block, test: impl Fn(&mut Field) -> bool) -> bool {
    any_constructor(script, |fields| fields.iter_mut().any(&test))
}

fn items(fields: &[Field]) -> usize {
    fields.iter().filter(|field| matches!(field, Field::Item(_))).count()
}

fn has_function(outer: &mut Function) -> bool {
    any_function(&mut outer.body, |_| true)
}

/// Whether a function inside `outer` has this access to one of the variables that `outer` declares.
fn is_captured(outer: &mut Function, access: Access) -> bool {
    let beyond = undeclared(outer, access);
    any_function(&mut outer.body, |inner| {
        undeclared(inner, access).iter().any(|name| !beyond.contains(name))
    })
}

/// The names to which `function` has this access without declaring them.
fn undeclared(function: &Function, wanted: Access) -> Vec<Name> {
    let mut alone = [Stat::Return(vec![Expr::Function(Box::new(function.clone()))])];
    names_where(&mut alone, |referent, access| referent == Referent::Global && access == wanted)
}

fn comes_back_into_sight(block: &mut [Stat]) -> bool {
    (1..block.len()).any(|place| {
        let (before, rest) = block.split_at_mut(place);
        let (inner, after) = rest.split_at_mut(1);
        if matches!(inner, [Stat::Local { .. } | Stat::LocalFunction { .. }]) {
            return false;
        }
        let outer = locals(before);
        let mut hidden = names_where(inner, |_, access| access == Access::Declare);
        hidden.retain(|name| outer.contains(name));
        !hidden.is_empty() && overlap(&hidden, &free_names(after))
    })
}

fn names_where(stats: &mut [Stat], test: impl Fn(Referent, Access) -> bool) -> Vec<Name> {
    let mut names = Vec::new();
    each_variable(stats, |name, referent, access| {
        names.extend(test(referent, access).then(|| name.clone()));
    });
    names
}

/// The names that these very statements declare with `local`.
fn locals(stats: &[Stat]) -> Vec<Name> {
    let bindings = stats.iter().flat_map(|stat| match stat {
        Stat::Local { names, .. } => &names[..],
        _ => &[],
    });
    bindings.map(|binding| binding.name.clone()).collect()
}

fn overlap(some: &[Name], others: &[Name]) -> bool {
    some.iter().any(|name| others.contains(name))
}
