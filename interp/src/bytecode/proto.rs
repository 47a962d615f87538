//! A compiled function: plain data that refers to no heap.

use std::rc::Rc;

use super::{Instruction, Line, Pc, Register, UpvalueIndex};

/// A name or other text of the source. Lua text is bytes.
pub(crate) type Text = Rc<[u8]>;

/// A value known at compile time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constant {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(Text),
}

/// A table constructor made only of constants.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Template {
    /// The list items, which may be nil.
    pub(crate) items: Vec<Constant>,
    /// The keyed items in source order. No key is nil, NaN or the index of a list item.
    pub(crate) fields: Vec<(Constant, Constant)>,
}

/// Where a new closure finds an upvalue in the function that creates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Capture {
    Local(Register),
    Upvalue(UpvalueIndex),
}

/// A local variable. Those active at an instruction occupy the registers from 0, in list order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LocalInfo {
    pub(crate) name: Text,
    /// The first instruction at which it is active.
    pub(crate) start: Pc,
    /// The first instruction at which it no longer is.
    pub(crate) end: Pc,
}

/// What messages and the debug library know of a function. Stripping empties it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DebugInfo {
    /// The chunk name as given to `load`.
    pub(crate) source: Option<Text>,
    /// The line of each instruction.
    pub(crate) lines: Vec<Line>,
    pub(crate) locals: Vec<LocalInfo>,
    pub(crate) upvalue_names: Vec<Text>,
}

/// The places in the code, each list in order, at which the VM has a choice in chaos mode.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Landmarks {
    /// The stores that are keyed items of constructors.
    pub(crate) keyed_items: Vec<Pc>,
    /// The first instruction of each statement, and the first register that is dead there.
    pub(crate) statements: Vec<(Pc, Register)>,
}

/// A compiled function.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Proto {
    pub(crate) code: Vec<Instruction>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) templates: Vec<Template>,
    pub(crate) children: Vec<Rc<Proto>>,
    pub(crate) captures: Vec<Capture>,
    pub(crate) parameters: u8,
    pub(crate) is_vararg: bool,
    /// How many registers the function uses.
    pub(crate) frame_size: u8,
    /// The lines of `function` and `end`; `None` for a main chunk.
    pub(crate) span: Option<(Line, Line)>,
    pub(crate) debug: DebugInfo,
    /// Present only in chaos mode.
    pub(crate) landmarks: Option<Box<Landmarks>>,
}

impl Proto {
    /// The chunk name, or what stands for one that was stripped.
    pub(crate) fn source(&self) -> &[u8] {
        self.debug.source.as_deref().unwrap_or(b"=?")
    }

    pub(crate) fn line_at(&self, pc: Pc) -> Option<Line> {
        self.debug.lines.get(pc.index()).copied()
    }

    /// The name of the local that occupies register `index` at `pc`.
    pub(crate) fn local_name(&self, index: usize, pc: Pc) -> Option<&Text> {
        let started = self.debug.locals.iter().take_while(|local| local.start <= pc);
        started.filter(|local| pc < local.end).nth(index).map(|local| &local.name)
    }
}
