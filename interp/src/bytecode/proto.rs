//! A compiled function: plain data that refers to no heap.

use std::rc::Rc;

use super::{Instruction, Line, Pc, Register, UpvalueIndex};

/// A name or other text of the source. Lua text is bytes.
pub(crate) type Text = Rc<[u8]>;

/// What the system's allocator adds to a block, and what an `Rc` does.
const BLOCK_OVERHEAD: usize = 16;

/// About how much memory a [`Text`] takes.
pub(crate) fn text_bytes(text: &[u8]) -> usize {
    text.len() + 2 * BLOCK_OVERHEAD
}

/// About how much memory a boxed list takes.
pub(crate) fn list_bytes<T>(list: &[T]) -> usize {
    if list.is_empty() { 0 } else { size_of_val(list) + BLOCK_OVERHEAD }
}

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
    pub(crate) items: Box<[Constant]>,
    /// The keyed items in source order. No key is nil, NaN or the index of a list item.
    pub(crate) fields: Box<[(Constant, Constant)]>,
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
    pub(crate) lines: Box<[Line]>,
    pub(crate) locals: Box<[LocalInfo]>,
    pub(crate) upvalue_names: Box<[Text]>,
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
    pub(crate) code: Box<[Instruction]>,
    pub(crate) constants: Box<[Constant]>,
    pub(crate) templates: Box<[Template]>,
    pub(crate) children: Box<[Rc<Proto>]>,
    pub(crate) captures: Box<[Capture]>,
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
    /// About how much memory it takes, without its texts and its children, which are shared.
    pub(crate) fn own_bytes(&self) -> usize {
        let Self { code, constants, templates, children, captures, debug, .. } = self;
        let contents = templates.iter().map(|it| list_bytes(&it.items) + list_bytes(&it.fields));
        size_of::<Self>()
            + 2 * BLOCK_OVERHEAD
            + list_bytes(code)
            + list_bytes(constants)
            + list_bytes(children)
            + list_bytes(captures)
            + list_bytes(templates)
            + contents.sum::<usize>()
            + list_bytes(&debug.lines)
            + list_bytes(&debug.locals)
            + list_bytes(&debug.upvalue_names)
    }

    /// Each use of a text, but for the chunk's name.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &Text> {
        let items = self.templates.iter().flat_map(|it| &it.items);
        let fields =
            self.templates.iter().flat_map(|it| &it.fields).flat_map(|(key, value)| [key, value]);
        let strings =
            self.constants.iter().chain(items).chain(fields).filter_map(
                |constant| match constant {
                    Constant::Str(text) => Some(text),
                    _ => None,
                },
            );
        strings.chain(self.debug.locals.iter().map(|it| &it.name)).chain(&self.debug.upvalue_names)
    }

    /// The chunk name, or what stands for one that was stripped.
    pub(crate) fn source(&self) -> &[u8] {
        self.debug.source.as_deref().unwrap_or(b"=?")
    }

    /// Whether its extra arguments move into a table when it starts.
    pub(crate) fn packs_varargs(&self) -> bool {
        matches!(self.code.first(), Some(Instruction::VarargTable { is_packed: true, .. }))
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
