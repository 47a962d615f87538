//! A Lua value: a tag and eight bytes that the tag gives a meaning.
//!
//! It is a struct and not an enum so that it travels in two machine registers; [`VmValue::view`]
//! gives the enum. The bits of nil and of the booleans are arbitrary.

use super::{Closure, Gc, Header, Native, Str, TableObject, ThreadObject, Userdata, assume};
use crate::bytecode::VALUE_SIZE;
use crate::number::{Number, float_to_int};

/// What a value or a heap cell holds. It has the width at which the compiler likes to load it: a
/// load that is wider than the store before it has to wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u32)]
pub(crate) enum Tag {
    Nil,
    False,
    True,
    Int,
    Float,
    LightUserdata,
    /// The key of an empty table entry, whose object may be gone.
    DeadKey,
    ShortStr,
    LongStr,
    Table,
    Closure,
    Native,
    Userdata,
    Thread,
    Upvalue,
    Prototype,
    /// A heap cell that holds no object.
    Free,
}

/// A [`Tag`] in one byte, for the headers of objects and the nodes of tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct PackedTag(u8);

impl Tag {
    #[inline(always)]
    pub(super) fn packed(self) -> PackedTag {
        PackedTag(self as u8)
    }
}

impl PackedTag {
    #[inline(always)]
    pub(super) fn get(self) -> Tag {
        // SAFETY: the byte is that of a tag.
        unsafe { std::mem::transmute(u32::from(self.0)) }
    }
}

/// A type as `type` names it, with light userdata apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Nil,
    Boolean,
    LightUserdata,
    Number,
    String,
    Table,
    Function,
    Userdata,
    Thread,
}

impl Type {
    pub(crate) const ALL: [Self; 9] = [
        Self::Nil,
        Self::Boolean,
        Self::LightUserdata,
        Self::Number,
        Self::String,
        Self::Table,
        Self::Function,
        Self::Userdata,
        Self::Thread,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::Boolean => "boolean",
            Self::Number => "number",
            Self::String => "string",
            Self::Table => "table",
            Self::Function => "function",
            Self::LightUserdata | Self::Userdata => "userdata",
            Self::Thread => "thread",
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct VmValue {
    pub(super) bits: u64,
    pub(super) tag: Tag,
}

const _: () =
    assert!(size_of::<VmValue>() == VALUE_SIZE && size_of::<Option<VmValue>>() == VALUE_SIZE);

/// A value opened for matching.
#[derive(Clone, Copy)]
pub(crate) enum View {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    LightUserdata(usize),
    Str(Gc<Str>),
    Table(Gc<TableObject>),
    Closure(Gc<Closure>),
    Native,
    Userdata(Gc<Userdata>),
    Thread,
}

impl VmValue {
    pub(crate) const NIL: Self = Self { bits: 0, tag: Tag::Nil };

    pub(crate) fn light_userdata(address: usize) -> Self {
        Self { bits: address as u64, tag: Tag::LightUserdata }
    }

    #[inline(always)]
    pub(crate) fn view(self) -> View {
        // SAFETY: each pointer is taken as the type that the tag names.
        unsafe {
            match self.tag {
                Tag::False => View::Bool(false),
                Tag::True => View::Bool(true),
                Tag::Int => View::Int(self.bits as i64),
                Tag::Float => View::Float(f64::from_bits(self.bits)),
                Tag::LightUserdata => View::LightUserdata(self.bits as usize),
                Tag::ShortStr | Tag::LongStr => View::Str(self.pointer()),
                Tag::Table => View::Table(self.pointer()),
                Tag::Closure => View::Closure(self.pointer()),
                Tag::Native => View::Native,
                Tag::Userdata => View::Userdata(self.pointer()),
                Tag::Thread => View::Thread,
                Tag::Nil | Tag::DeadKey | Tag::Upvalue | Tag::Prototype | Tag::Free => View::Nil,
            }
        }
    }

    /// The object, without looking at the tag.
    ///
    /// # Safety
    /// The value points to a `T`.
    #[inline(always)]
    unsafe fn pointer<T>(self) -> Gc<T> {
        assume!(self.is_object());
        // SAFETY: the caller vouches for the type.
        unsafe { Gc::from_address(self.bits as usize) }
    }

    #[inline(always)]
    fn pointer_if<T>(self, is_a_t: bool) -> Option<Gc<T>> {
        // SAFETY: each caller passes the test of the tag that goes with `T`.
        is_a_t.then(|| unsafe { self.pointer() })
    }

    #[inline]
    pub(crate) fn type_of(self) -> Type {
        match self.view() {
            View::Nil => Type::Nil,
            View::Bool(_) => Type::Boolean,
            View::Int(_) | View::Float(_) => Type::Number,
            View::LightUserdata(_) => Type::LightUserdata,
            View::Str(_) => Type::String,
            View::Table(_) => Type::Table,
            View::Closure(_) | View::Native => Type::Function,
            View::Userdata(_) => Type::Userdata,
            View::Thread => Type::Thread,
        }
    }

    #[inline(always)]
    pub(crate) fn tag(self) -> Tag {
        self.tag
    }

    #[inline(always)]
    pub(crate) fn is_nil(self) -> bool {
        self.tag == Tag::Nil
    }

    #[inline(always)]
    pub(crate) fn is_truthy(self) -> bool {
        self.tag as u32 > Tag::False as u32
    }

    #[inline(always)]
    pub(crate) fn is_function(self) -> bool {
        matches!(self.tag, Tag::Closure | Tag::Native)
    }

    #[inline(always)]
    pub(super) fn is_object(self) -> bool {
        self.tag as u32 >= Tag::ShortStr as u32
    }

    /// The value itself unless it is nil.
    #[inline(always)]
    pub(crate) fn non_nil(self) -> Option<Self> {
        (!self.is_nil()).then_some(self)
    }

    #[inline(always)]
    pub(crate) fn as_int(self) -> Option<i64> {
        (self.tag == Tag::Int).then_some(self.bits as i64)
    }

    #[inline(always)]
    pub(crate) fn as_float(self) -> Option<f64> {
        (self.tag == Tag::Float).then_some(f64::from_bits(self.bits))
    }

    #[inline(always)]
    pub(crate) fn as_number(self) -> Option<Number> {
        self.as_int().map(Number::Int).or(self.as_float().map(Number::Float))
    }

    #[inline(always)]
    pub(crate) fn as_str(self) -> Option<Gc<Str>> {
        self.pointer_if(matches!(self.tag, Tag::ShortStr | Tag::LongStr))
    }

    #[inline(always)]
    pub(crate) fn as_short_str(self) -> Option<Gc<Str>> {
        self.pointer_if(self.tag == Tag::ShortStr)
    }

    #[inline(always)]
    pub(crate) fn as_table(self) -> Option<Gc<TableObject>> {
        self.pointer_if(self.tag == Tag::Table)
    }

    #[inline(always)]
    pub(crate) fn as_closure(self) -> Option<Gc<Closure>> {
        self.pointer_if(self.tag == Tag::Closure)
    }

    #[inline(always)]
    pub(crate) fn as_native(self) -> Option<Gc<Native>> {
        self.pointer_if(self.tag == Tag::Native)
    }

    #[inline(always)]
    pub(crate) fn as_userdata(self) -> Option<Gc<Userdata>> {
        self.pointer_if(self.tag == Tag::Userdata)
    }

    #[inline(always)]
    pub(crate) fn as_thread(self) -> Option<Gc<ThreadObject>> {
        self.pointer_if(self.tag == Tag::Thread)
    }

    #[inline(always)]
    pub(super) fn as_object(self) -> Option<Gc<Header>> {
        self.pointer_if(self.is_object())
    }

    /// The address that `%p` shows, for the values that have one.
    pub(crate) fn address(self) -> Option<usize> {
        (self.is_object() || self.tag == Tag::LightUserdata).then_some(self.bits as usize)
    }

    /// The number this is or, for a string, spells.
    #[inline]
    pub(crate) fn to_number(self) -> Option<Number> {
        self.as_number().or_else(|| crate::number::parse(self.as_str()?.bytes()))
    }

    /// [`Self::to_number`], if that has an exact integer value.
    #[inline]
    pub(crate) fn to_int(self) -> Option<i64> {
        self.as_int().or_else(|| self.to_number()?.to_int())
    }

    /// Equality without metamethods.
    #[inline(always)]
    pub(crate) fn raw_equals(self, other: Self) -> bool {
        if self.tag != other.tag {
            let equal = |int: Self, float: Self| {
                float.as_float().is_some_and(|float| float_to_int(float) == Some(int.bits as i64))
            };
            return (self.tag == Tag::Int && equal(self, other))
                || (other.tag == Tag::Int && equal(other, self));
        }
        match self.tag {
            Tag::Nil | Tag::False | Tag::True => true,
            Tag::Float => f64::from_bits(self.bits) == f64::from_bits(other.bits),
            // SAFETY: both tags say string.
            Tag::LongStr => unsafe { self.pointer::<Str>().same_bytes(other.pointer()) },
            _ => self.bits == other.bits,
        }
    }

    /// Whether the two have the same representation: for objects, whether they are one object.
    #[inline(always)]
    pub(crate) fn is_identical(self, other: Self) -> bool {
        self.bits == other.bits && self.tag == other.tag
    }

    /// A nil that carries a number, where only the VM can see it.
    #[inline(always)]
    pub(crate) fn nil_carrying(payload: u64) -> Self {
        Self { bits: payload, tag: Tag::Nil }
    }

    /// The eight bytes, whatever they mean.
    #[inline(always)]
    pub(crate) fn payload(self) -> u64 {
        self.bits
    }

    /// The eight bytes as an integer, whatever they mean.
    #[inline(always)]
    pub(crate) fn int_bits(self) -> i64 {
        self.bits as i64
    }

    /// The eight bytes as a float, whatever they mean.
    #[inline(always)]
    pub(crate) fn float_bits(self) -> f64 {
        f64::from_bits(self.bits)
    }
}

impl From<bool> for VmValue {
    #[inline(always)]
    fn from(value: bool) -> Self {
        Self { bits: 0, tag: if value { Tag::True } else { Tag::False } }
    }
}

impl From<i64> for VmValue {
    #[inline(always)]
    fn from(value: i64) -> Self {
        Self { bits: value as u64, tag: Tag::Int }
    }
}

/// Lengths and positions, which always fit.
impl From<usize> for VmValue {
    #[inline(always)]
    fn from(value: usize) -> Self {
        Self { bits: value as u64, tag: Tag::Int }
    }
}

impl From<f64> for VmValue {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self { bits: value.to_bits(), tag: Tag::Float }
    }
}

impl From<Number> for VmValue {
    #[inline(always)]
    fn from(number: Number) -> Self {
        match number {
            Number::Int(int) => int.into(),
            Number::Float(float) => float.into(),
        }
    }
}

impl<T: Into<VmValue>> From<Option<T>> for VmValue {
    #[inline(always)]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::NIL, Into::into)
    }
}

impl From<Gc<Str>> for VmValue {
    #[inline(always)]
    fn from(string: Gc<Str>) -> Self {
        Self::of_object(string.erase())
    }
}

impl VmValue {
    #[inline(always)]
    pub(super) fn of_object(object: Gc<Header>) -> Self {
        Self { bits: object.address() as u64, tag: object.tag() }
    }
}

macro_rules! value_from_object {
    ($($object:ident: $tag:ident),*) => {$(
        impl From<Gc<$object>> for VmValue {
            #[inline(always)]
            fn from(object: Gc<$object>) -> Self {
                Self { bits: object.address() as u64, tag: Tag::$tag }
            }
        }
    )*};
}
value_from_object!(
    TableObject: Table, Closure: Closure, Native: Native, Userdata: Userdata, ThreadObject: Thread
);
