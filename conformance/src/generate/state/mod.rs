//! The state that every production works on: choices, features, scope, context and budgets.
//!
//! Programs end because all work is paid for with fuel when it is written: a statement in a loop
//! costs as often as it may run, and a call costs more than the body of its function.

mod context;
mod kind;
mod scope;
mod swarm;

pub(crate) use context::{Context, Frame, Heat, Permits};
pub(crate) use kind::{Class, Event, Kind, Signature, TableShape};
pub(crate) use scope::{Scope, Storage, Variable};

use super::choices::Choices;
use super::prelude::Prelude;
use super::productions::WeightedRows;
use super::{Config, Dialect, ErrorFidelity, Feature, FeatureSet, IntegerWidth};
use crate::syntax::{Expr, Name};

pub(crate) struct Generator {
    pub(crate) choices: Choices,
    pub(crate) config: Config,
    /// What the program may contain at all.
    pub(crate) allowed: FeatureSet,
    /// Whether that is anything but the whole of Lua 5.4, which trees built by hand stay within.
    pub(crate) restricted: bool,
    /// The part of `allowed` that this program seeks out.
    pub(crate) enabled: FeatureSet,
    /// The features in use that cannot be told from the finished tree.
    pub(crate) used: FeatureSet,
    pub(crate) prelude: Prelude,
    pub(crate) weighted_rows: WeightedRows,
    pub(crate) scope: Scope,
    pub(crate) context: Context,
    /// How many more steps the current function may take when it runs.
    pub(crate) fuel: usize,
    /// How many more statements the program may have.
    pub(crate) size: usize,
    /// How many expressions enclose the one being built.
    pub(crate) depth: usize,
    /// The statement being built is the last, and may end the program with an error.
    pub(crate) may_end: bool,
    names: usize,
    /// Makes each name of a program longer than the strings that real Lua interns.
    name_padding: &'static str,
}

impl Generator {
    pub(crate) fn new(mut choices: Choices, config: &Config) -> Self {
        let allowed = config
            .features
            .difference(config.undecided)
            .intersection(FeatureSet::of_dialect(config.dialect));
        let enabled = swarm::choose(&mut choices, allowed);
        // A target that words one message differently must not differ in every program.
        let errors = if choices.one_in(5) { ErrorFidelity::Raised } else { config.errors };
        let prelude = Prelude::new(allowed, errors);
        let weighted_rows = WeightedRows::new(&mut choices, enabled, &prelude, config.is_for_tool);
        let name_padding =
            if choices.one_in(32) { "_with_a_name_of_more_than_forty_characters_" } else { "" };
        Self {
            choices,
            config: config.clone(),
            allowed,
            restricted: allowed != FeatureSet::of_dialect(Dialect::Lua54),
            enabled,
            used: FeatureSet::default(),
            prelude,
            weighted_rows,
            scope: Scope::default(),
            context: Context::main(),
            fuel: 0,
            size: 0,
            depth: 0,
            may_end: false,
            names: 0,
            name_padding,
        }
    }

    /// Whether this program seeks out `feature`.
    pub(crate) fn has(&self, feature: Feature) -> bool {
        self.enabled.contains(feature)
    }

    /// Decides, once in `odds` times if it is enabled, to use `feature` here.
    pub(crate) fn sometimes(&mut self, feature: Feature, odds: usize) -> bool {
        let chosen = self.has(feature) && self.choices.one_in(odds);
        if chosen {
            self.used.insert(feature);
        }
        chosen
    }

    pub(crate) fn since(&self, dialect: Dialect) -> bool {
        self.config.dialect >= dialect
    }

    /// Whether integers wrap around at 64 bits. If not, no integer may grow large.
    pub(crate) fn wraps(&self) -> bool {
        self.since(Dialect::Lua53) && self.config.integers == IntegerWidth::Bits64
    }

    /// A name that nothing else has. It ends in a digit, as no name in a template does.
    pub(crate) fn fresh(&mut self, prefix: &str) -> Name {
        self.names += 1;
        smol_str::format_smolstr!("{prefix}{}{}", self.name_padding, self.names)
    }

    /// Brings a local with a fresh name into scope.
    pub(crate) fn declare(&mut self, prefix: &str, kind: Kind, storage: Storage) -> Name {
        let name = self.fresh(prefix);
        self.scope.declare(name.clone(), kind, storage);
        name
    }

    pub(crate) fn visible(&self) -> impl Iterator<Item = (usize, &Variable)> {
        self.scope.visible(self.context.first_visible)
    }

    pub(crate) fn label(&self) -> Expr {
        Expr::string(self.context.label)
    }

    pub(crate) fn affords(&self, cost: usize) -> bool {
        cost * self.context.repeats <= self.fuel
    }

    pub(crate) fn spend(&mut self, cost: usize) {
        self.fuel = self.fuel.saturating_sub(cost * self.context.repeats);
    }

    /// Builds the inside of a block. Its variables and its changes to the context end with it.
    pub(crate) fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let (context, variables) = (self.context.clone(), self.scope.len());
        self.context.nesting += 1;
        let built = build(self);
        self.scope.truncate(variables);
        self.context = context;
        built
    }

    /// Builds the inside of a function that runs once, right where it is written.
    pub(crate) fn in_function<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|g| {
            g.context.function = Frame { first_local: g.scope.len(), ..Frame::default() };
            if !g.has(Feature::Closures) {
                g.context.first_visible = g.scope.len();
            }
            build(g)
        })
    }

    /// Builds the inside of a function that is called later, and gives the cost of a call.
    pub(crate) fn in_definition<T>(
        &mut self,
        permits: Permits,
        fuel: usize,
        build: impl FnOnce(&mut Self) -> T,
    ) -> (T, usize) {
        let outer_fuel = std::mem::replace(&mut self.fuel, fuel);
        let built = self.in_function(|g| {
            g.context.repeats = 1;
            g.permit(permits);
            build(g)
        });
        (built, fuel - std::mem::replace(&mut self.fuel, outer_fuel) + 1)
    }

    /// Sets what the rest of the current block may do. It can always assign to its own locals.
    pub(crate) fn permit(&mut self, permits: Permits) {
        self.context.permits = permits;
        self.context.first_writable = if permits.write { 0 } else { self.scope.len() };
    }

    /// The permits of code that a metamethod or an iterator runs from here.
    pub(crate) fn handler_permits(&mut self) -> Permits {
        let permits = self.context.permits.without_write();
        let suspends = permits.suspend && self.sometimes(Feature::YieldInMetamethods, 1);
        if suspends { permits } else { permits.without_suspend() }
    }
}
