//! A verified function made ready to run: its constants and templates are heap values.

use std::cell::{Cell, OnceCell};
use std::collections::hash_map::{Entry, HashMap};
use std::rc::Rc;

use super::{Gc, Header, Heap, Object, OutOfMemory, StoreError, Str, TableObject, Tag, VmValue};
use crate::bytecode::{
    Constant, Instruction, MAX_SHORT_STRING, Proto, Template, TemplateIndex, VALUE_SIZE, Verified,
    list_bytes, text_bytes,
};

/// A function whose templates have more entries than this is data, and likely to run once. The rest
/// of its tables are built when they are wanted.
const READY_ENTRIES: usize = 1 << 14;

/// The address of a handler, whose true type only the dispatch core knows.
pub(crate) type ErasedHandler = unsafe fn();

/// One instruction of threaded code. Running it updates its slot hint, and may change its handler.
#[repr(C)]
pub(crate) struct Op {
    pub(crate) handler: Cell<ErasedHandler>,
    pub(crate) instruction: Cell<Instruction>,
    /// A constant or an address that the handler needs.
    pub(crate) extra: Cell<u64>,
}

impl Op {
    pub(crate) fn new(handler: ErasedHandler, instruction: Instruction, extra: u64) -> Self {
        Self {
            handler: Cell::new(handler),
            instruction: Cell::new(instruction),
            extra: Cell::new(extra),
        }
    }
}

/// What is expected at an op beyond what its instruction says. It chooses among handlers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Guess {
    None,
    // Known from the code:
    Int,
    /// A positive integer after `%`, which is a power of two or else a `Divisor`.
    PowerOfTwo,
    Divisor,
    FloatConstant,
    /// The exponent 2.
    Square,
    True,
    False,
    Template,
    /// A field of a constructor, which the table is unlikely to have yet.
    Constructor,
    /// A short string as the constant. It is also learned for a key, and for the object of a method.
    String,
    // Learned when the first handler failed:
    Float,
    Native,
    /// A method that the object has itself.
    Own,
    /// A method that is neither there nor simply in its class.
    Search,
    // Kept to be counted only once:
    /// How many fields the code adds to a table from this op on. It chooses no handler.
    Fields(u8),
}

#[repr(C)]
pub(crate) struct Prototype {
    header: Header,
    pub(super) upvalue_count: u8,
    pub(crate) parameters: u8,
    pub(crate) is_vararg: bool,
    /// The size of the registers in bytes.
    pub(crate) frame_bytes: u16,
    /// The bytes that a call needs from the function's slot on. More than any stack has if the call
    /// takes more than a frame: the function is vararg, or its code is not threaded yet.
    pub(super) plain_call_bytes: Cell<u32>,
    /// Made on the first call.
    pub(super) code: OnceCell<Box<[Op]>>,
    /// For each op, what running it has taught.
    pub(crate) lessons: OnceCell<Box<[Cell<Guess>]>>,
    pub(crate) constants: Box<[VmValue]>,
    /// The first of its templates as tables, ready to be copied.
    pub(crate) templates: Box<[Gc<TableObject>]>,
    pub(crate) children: Box<[Gc<Prototype>]>,
    pub(crate) proto: Rc<Proto>,
    /// What the texts of its chunk take. All functions of the chunk share this.
    text_bytes: Rc<usize>,
}

// SAFETY: `repr(C)` with the header first.
unsafe impl Object for Prototype {
    const TAG: Tag = Tag::Prototype;
}

impl Prototype {
    /// How many registers the function uses.
    #[inline(always)]
    pub(crate) fn frame_size(&self) -> usize {
        usize::from(self.frame_bytes) / VALUE_SIZE
    }

    /// Empty until the function's first call.
    #[inline(always)]
    pub(crate) fn code(&self) -> &[Op] {
        self.code.get().map_or(&[], |code| code)
    }

    /// About how many bytes it owns outside the heap. The last function of a chunk owns its texts.
    pub(super) fn owned_bytes(&self) -> usize {
        self.unshared_bytes()
            + if Rc::strong_count(&self.text_bytes) == 1 { *self.text_bytes } else { 0 }
    }

    fn unshared_bytes(&self) -> usize {
        let Self { proto, constants, templates, children, .. } = self;
        proto.own_bytes()
            + size_of_val(self.code())
            + list_bytes(constants)
            + list_bytes(templates)
            + list_bytes(children)
    }
}

/// The function's share of its chunk's texts, with the shares of those nested in it.
fn share_of_texts(proto: &Proto) -> usize {
    let texts = proto.texts().chain(&proto.debug.source);
    let own: usize = texts.map(|text| text_bytes(text).div_ceil(Rc::strong_count(text))).sum();
    own + proto.children.iter().map(|child| share_of_texts(child)).sum::<usize>()
}

impl Heap {
    pub(crate) fn link(&mut self, chunk: &Verified) -> Result<Gc<Prototype>, OutOfMemory> {
        let text_bytes = Rc::new(share_of_texts(chunk.proto()));
        self.memory.account(*text_bytes as isize);
        let linked = Linker::new(self).link_function(chunk.proto(), &text_bytes);
        if let Some(unowned) = Rc::into_inner(text_bytes) {
            self.memory.account(-(unowned as isize));
        }
        linked
    }

    /// A fresh table for one of a function's templates.
    pub(crate) fn table_from(
        &mut self,
        prototype: Gc<Prototype>,
        template: TemplateIndex,
    ) -> Result<Gc<TableObject>, OutOfMemory> {
        match prototype.templates.get(template.0 as usize) {
            Some(&ready) => self.copy_table(ready),
            None => {
                Linker::new(self).link_template(&prototype.proto.templates[template.0 as usize])
            }
        }
    }

    /// # Safety
    /// `code` is the function's bytecode, threaded as the dispatch core expects.
    pub(crate) unsafe fn install_code(&mut self, prototype: Gc<Prototype>, code: Box<[Op]>) {
        self.memory.account(size_of_val(&*code) as isize);
        assert!(prototype.code.set(code).is_ok(), "code is threaded once");
        if !prototype.is_vararg {
            prototype.plain_call_bytes.set(u32::from(prototype.frame_bytes) + VALUE_SIZE as u32);
        }
    }
}

/// Makes the heap objects of one chunk.
struct Linker<'h> {
    heap: &'h mut Heap,
    /// By the address of their text, which equal literals of a chunk share.
    long_strings: HashMap<*const u8, Gc<Str>>,
}

impl<'h> Linker<'h> {
    fn new(heap: &'h mut Heap) -> Self {
        Self { heap, long_strings: HashMap::new() }
    }

    fn link_function(
        &mut self,
        proto: &Rc<Proto>,
        text_bytes: &Rc<usize>,
    ) -> Result<Gc<Prototype>, OutOfMemory> {
        let constants = self.link_all(&proto.constants, Self::link_constant)?;
        let mut entries = 0;
        let ready = proto.templates.iter().take_while(|template| {
            entries += template.items.len() + template.fields.len();
            entries <= READY_ENTRIES
        });
        let templates = self.link_all(&proto.templates[..ready.count()], Self::link_template)?;
        let children = self
            .link_all(&proto.children, |linker, child| linker.link_function(child, text_bytes))?;
        let prototype = self.heap.allocate(0, |header| Prototype {
            header,
            upvalue_count: u8::try_from(proto.captures.len())
                .expect("verified: at most 255 upvalues"),
            parameters: proto.parameters,
            is_vararg: proto.is_vararg,
            frame_bytes: u16::from(proto.frame_size) * VALUE_SIZE as u16,
            plain_call_bytes: Cell::new(u32::MAX),
            code: OnceCell::new(),
            lessons: OnceCell::new(),
            constants,
            templates,
            children,
            proto: Rc::clone(proto),
            text_bytes: Rc::clone(text_bytes),
        });
        self.heap.memory.account(prototype.unshared_bytes() as isize);
        self.heap.check_room(0)?;
        Ok(prototype)
    }

    fn link_all<T, Linked>(
        &mut self,
        items: &[T],
        link: impl Fn(&mut Self, &T) -> Result<Linked, OutOfMemory>,
    ) -> Result<Box<[Linked]>, OutOfMemory> {
        let mut linked = Vec::with_capacity(items.len());
        for item in items {
            linked.push(link(self, item)?);
        }
        Ok(linked.into())
    }

    fn link_constant(&mut self, constant: &Constant) -> Result<VmValue, OutOfMemory> {
        Ok(match constant {
            Constant::Nil => VmValue::NIL,
            Constant::Bool(value) => (*value).into(),
            Constant::Int(value) => (*value).into(),
            Constant::Float(value) => (*value).into(),
            Constant::Str(text) => self.link_string(text)?.into(),
        })
    }

    fn link_string(&mut self, text: &[u8]) -> Result<Gc<Str>, OutOfMemory> {
        if text.len() <= MAX_SHORT_STRING {
            return Ok(self.heap.intern(text));
        }
        Ok(match self.long_strings.entry(text.as_ptr()) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => *place.insert(self.heap.new_string(text)?),
        })
    }

    fn link_template(&mut self, template: &Template) -> Result<Gc<TableObject>, OutOfMemory> {
        let table = self.heap.new_sized_table(template.items.len(), template.fields.len())?;
        for (key, value) in &template.fields {
            let (key, value) = (self.link_constant(key)?, self.link_constant(value)?);
            if let Err(StoreError::OutOfMemory(cause)) = table.set(self.heap, key, value) {
                return Err(cause);
            }
        }
        for (key, item) in (1..).zip(&template.items) {
            let item = self.link_constant(item)?;
            table.set_int(self.heap, key, item)?;
        }
        Ok(table)
    }
}
