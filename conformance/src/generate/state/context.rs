//! What the code being generated may do, given the constructs around it.

use std::rc::Rc;

use super::{Kind, Signature};
use crate::syntax::Name;

/// The effects that code may have, besides printing. A function may be called only where all of
/// its own permits hold.
#[derive(Clone, Copy, Default)]
pub(crate) struct Permits {
    /// Assign to tables, and to variables from outside. Lua leaves open whether an operand is read
    /// before or after a later call changes it, so no call inside an expression has this.
    pub(crate) write: bool,
    /// Raise an error, because something outside catches it.
    pub(crate) raise: bool,
    /// Yield, because a coroutine is running and no library function stands in between.
    pub(crate) suspend: bool,
    /// Yield in `__close`, because nothing will close the coroutine from outside.
    pub(crate) suspend_while_closing: bool,
}

impl Permits {
    pub(crate) fn covers(self, other: Self) -> bool {
        self.write >= other.write
            && self.raise >= other.raise
            && self.suspend >= other.suspend
            && self.suspend_while_closing >= other.suspend_while_closing
    }

    pub(crate) fn without_write(self) -> Self {
        Self { write: false, ..self }
    }

    pub(crate) fn without_suspend(self) -> Self {
        Self { suspend: false, suspend_while_closing: false, ..self }
    }
}

/// Whether code runs hundreds of times. If so, it must be quick and keep nothing for later.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Heat {
    Cold,
    /// Its passes are compared with one another.
    Compared,
    /// Only a digest of its passes is printed. That cannot show an extension for what it is, so
    /// the code keeps away from the libraries' errors.
    Digested,
}

/// The part of the generator's state that is restored when a construct ends.
#[derive(Clone)]
pub(crate) struct Context {
    pub(crate) permits: Permits,
    /// The scope position of the first variable that may be read.
    pub(crate) first_visible: usize,
    /// The scope position of the first variable that may be assigned.
    pub(crate) first_writable: usize,
    pub(crate) function: Frame,
    /// How many times, at most, the loops of this function run this code.
    pub(crate) repeats: usize,
    pub(crate) heat: Heat,
    /// How many blocks enclose this code.
    pub(crate) nesting: usize,
    /// If set, the next body holds this many more enclosing constructs, and then an exit.
    pub(crate) crossing: Option<usize>,
    /// The name of the statement's production, which starts each line that it prints.
    pub(crate) label: &'static str,
    /// The kind of the expression being built.
    pub(crate) wanted: Kind,
}

/// What does not reach into a nested function.
#[derive(Clone, Default)]
pub(crate) struct Frame {
    /// The scope position of the function's first local.
    pub(crate) first_local: usize,
    /// What a `return` must give, if one is allowed.
    pub(crate) returns: Option<Rc<Signature>>,
    pub(crate) varargs: bool,
    pub(crate) in_loop: bool,
    /// The labels that lie ahead in enclosing blocks.
    pub(crate) labels: Vec<Name>,
}

impl Context {
    /// The context of the main chunk.
    pub(crate) fn main() -> Self {
        Self {
            permits: Permits { write: true, ..Permits::default() },
            first_visible: 0,
            first_writable: 0,
            function: Frame::default(),
            repeats: 1,
            heat: Heat::Cold,
            nesting: 0,
            crossing: None,
            label: "",
            wanted: Kind::Any,
        }
    }
}
