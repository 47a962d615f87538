//! Variables, and the fields that can be reached from them.

use crate::generate::Feature;
use crate::generate::state::{Generator, Kind, Storage, Variable};
use crate::syntax::{self, Expr, Name};

pub(crate) struct Place {
    pub(crate) expr: Expr,
    pub(crate) kind: Kind,
    /// The scope position of the variable that it starts from.
    pub(crate) root: usize,
    /// Its key, if it is a field.
    pub(crate) key: Option<Expr>,
}

impl Place {
    /// Whether the two might be one place. Any two tables might be the same table.
    pub(crate) fn may_be(&self, other: &Self) -> bool {
        self.key == other.key && (self.key.is_some() || self.root == other.root)
    }
}

/// The name that can stand for `key` after a dot.
pub(crate) fn as_name(key: &Expr) -> Option<Name> {
    match key {
        Expr::Str(bytes) if syntax::is_name(bytes) => str::from_utf8(bytes).ok().map(Name::from),
        _ => None,
    }
}

impl Generator {
    /// A place of an accepted kind.
    pub(crate) fn place(&mut self, accepts: impl Fn(&Kind) -> bool) -> Option<Place> {
        let mut place = self.variable(|_, variable| variable.kind.reaches(&accepts))?;
        while !accepts(&place.kind) || self.choices.one_in(2) {
            if !self.descend(&mut place, |kind| kind.reaches(&accepts)) {
                break;
            }
        }
        Some(place)
    }

    /// A place that may be assigned to here.
    pub(crate) fn writable_place(&mut self) -> Option<Place> {
        if self.context.permits.write
            && self.choices.one_in(2)
            && let Some(mut place) = self.place(|kind| !kind.fields().is_empty())
            && self.descend(&mut place, |_| true)
        {
            return Some(place);
        }
        let first = self.context.first_writable;
        self.variable(|position, variable| position >= first && variable.storage != Storage::Fixed)
    }

    /// An accepted variable, more likely a recent one.
    pub(crate) fn variable(&mut self, accepts: impl Fn(usize, &Variable) -> bool) -> Option<Place> {
        let accepted = || {
            let visible = self.scope.visible(self.context.first_visible);
            visible.filter(|&(position, variable)| accepts(position, variable))
        };
        let count = accepted().count();
        let (root, _) = accepted().nth(self.choices.below(count).max(self.choices.below(count)))?;
        let Variable { name, kind, storage, .. } = &self.scope[root];
        let (name, kind, is_global) = (name.clone(), kind.clone(), *storage == Storage::Global);
        if !is_global && root < self.context.function.first_local {
            self.used.insert(Feature::Closures);
        }
        let expr = if is_global && self.sometimes(Feature::Env, 5) {
            self.field(Expr::name("_ENV"), Expr::string(name.as_str()))
        } else {
            Expr::Name(name)
        };
        Some(Place { expr, kind, root, key: None })
    }

    /// Moves on to an accepted field of `place`, if it has one.
    fn descend(&mut self, place: &mut Place, accepts: impl Fn(&Kind) -> bool) -> bool {
        let fields = place.kind.fields().iter().filter(|(_, kind)| accepts(kind)).collect();
        let Some((key, kind)) = self.choices.take(fields).cloned() else { return false };
        place.expr = self.field(std::mem::take(&mut place.expr), key.clone());
        (place.key, place.kind) = (Some(key), kind);
        true
    }

    /// `table[key]` for a literal key, in one of the ways to write it.
    pub(crate) fn field(&mut self, table: Expr, key: Expr) -> Expr {
        match as_name(&key) {
            Some(name) if !self.choices.one_in(4) => table.field(name),
            _ => table.index(self.equal_key(key)),
        }
    }
}

/// A field of any expression that gives a record.
pub(crate) fn field_of_expression(g: &mut Generator) -> Option<Expr> {
    let wanted = g.context.wanted.clone();
    let fitting = |(_, kind): &&(Expr, Kind)| kind.fits(&wanted);
    let record = g.place(|kind| kind.fields().iter().any(|field| fitting(&field)))?.kind;
    let (key, _) = g.choices.take(record.fields().iter().filter(fitting).collect())?;
    let table = g.expr(&record);
    Some(g.field(table, key.clone()))
}
