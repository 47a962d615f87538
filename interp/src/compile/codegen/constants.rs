//! A function's table of constants, and the instructions that load them.
//!
//! Real Lua can name only its first 256 constants in an operation and needs a register for the
//! others. The table is filled as real Lua fills it, so that the same constants are the near ones.

use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::{Emitter, Literal};
use crate::bytecode::{Constant, ConstantIndex, ConstantOperand, Instruction, Register};
use crate::compile::error::{CompileResult, check_capacity};
use crate::compile::lexer::{SymbolMap, Symbols};
use crate::dialect::{Change, Dialect};
use crate::number::Number;

const NEAR_CONSTANTS: usize = 256;
const MAX_CONSTANTS: usize = (1 << 25) - 1;
/// From here on, real Lua takes two instructions to load a constant.
const FAR_CONSTANTS: usize = 1 << 17;
/// The whole numbers that real Lua loads without a constant.
const LOADABLE: RangeInclusive<i64> = -65535..=65536;
/// The whole numbers that real Lua's operations hold without a constant.
pub(super) const IMMEDIATE: RangeInclusive<i64> = -127..=128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum PoolEntry {
    Shared(Literal),
    /// A whole float that real Lua would keep in the instruction, and so does not count.
    Extra(Literal),
}

#[derive(Default)]
pub(super) struct Pool {
    entries: Vec<PoolEntry>,
    /// How many of the near entries are extra.
    near_extras: usize,
    pub(super) latest: Latest,
    /// What `latest` had for each entry, if that is to be put back at the function's end.
    covered: Option<Vec<u32>>,
}

/// Where each entry was last put, in whichever function of the chunk.
#[derive(Default)]
pub(super) struct Latest {
    strings: SymbolMap<Option<u32>>,
    others: HashMap<PoolEntry, u32>,
}

impl Latest {
    #[inline(always)]
    fn position(&mut self, entry: PoolEntry, default: u32) -> &mut u32 {
        match entry {
            PoolEntry::Shared(Literal::Str(text)) => {
                self.strings.get_mut(text).get_or_insert(default)
            }
            _ => self.others.entry(entry).or_insert(default),
        }
    }
}

impl Pool {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self {
            covered: dialect.has(Change::ConstantsPerFunction).then(Vec::new),
            ..Self::default()
        }
    }

    /// Lets the enclosing function find its own entries again.
    pub(super) fn uncover_enclosing(&mut self) {
        for (&entry, &position) in
            self.entries.iter().zip(self.covered.iter().flatten()).take(FAR_CONSTANTS)
        {
            *self.latest.position(entry, position) = position;
        }
    }

    #[inline]
    fn add(&mut self, entry: PoolEntry) -> CompileResult<ConstantIndex> {
        let next = ConstantIndex(self.entries.len() as u32);
        // Among so many, looking a number up again would cost more memory than its copies do.
        let is_forgotten = next.index() >= FAR_CONSTANTS
            && !matches!(entry, PoolEntry::Shared(Literal::Str(_)))
            && !self.latest.others.contains_key(&entry);
        let mut nowhere = next.0;
        let latest = if is_forgotten { &mut nowhere } else { self.latest.position(entry, next.0) };
        if self.entries.get(*latest as usize) == Some(&entry) {
            return Ok(ConstantIndex(*latest));
        }
        let covered = std::mem::replace(latest, next.0);
        self.covered.iter_mut().for_each(|all| all.push(covered));
        check_capacity(next.index(), MAX_CONSTANTS, "constants")?;
        self.near_extras += usize::from(matches!(entry, PoolEntry::Extra(_)) && self.is_near(next));
        self.entries.push(entry);
        Ok(next)
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Drops the entries from `first` on, which no code uses. The near ones keep their places.
    pub(super) fn drop_far_from(&mut self, first: usize) {
        while self.len() > first.max(NEAR_CONSTANTS + self.near_extras)
            && let Some(entry) = self.entries.pop()
        {
            match self.covered.as_mut().and_then(Vec::pop) {
                // Where an enclosing function has it among its near constants, that still matters.
                Some(position) if (position as usize) < self.entries.len() => {
                    *self.latest.position(entry, position) = position
                }
                _ => _ = self.latest.others.remove(&entry),
            }
        }
    }

    /// With what `finish` will need.
    pub(super) fn held_bytes(&self) -> usize {
        let Latest { strings, others } = &self.latest;
        self.entries.capacity() * size_of::<PoolEntry>()
            + self.entries.len() * size_of::<Constant>()
            + strings.held_bytes()
            + others.capacity() * size_of::<(PoolEntry, u64)>()
    }

    fn is_near(&self, constant: ConstantIndex) -> bool {
        constant.index() < NEAR_CONSTANTS + self.near_extras
    }

    pub(super) fn finish(&self, symbols: &Symbols) -> Box<[Constant]> {
        let literal =
            |&(PoolEntry::Shared(literal) | PoolEntry::Extra(literal)): &PoolEntry| literal;
        self.entries.iter().map(|entry| literal(entry).to_constant(symbols)).collect()
    }
}

impl Literal {
    pub(super) fn to_constant(self, symbols: &Symbols) -> Constant {
        match self {
            Self::Nil => Constant::Nil,
            Self::Bool(value) => Constant::Bool(value),
            Self::Int(int) => Constant::Int(int),
            Self::Float(bits) => Constant::Float(f64::from_bits(bits)),
            Self::Str(symbol) => Constant::Str(symbols.text(symbol).clone()),
        }
    }
}

/// Whether `number` is a whole number in `range`, as an integer or as a float.
pub(super) fn is_whole_in(number: Number, range: RangeInclusive<i64>) -> bool {
    number.to_int().is_some_and(|int| range.contains(&int))
}

impl Emitter {
    pub(super) fn constant(&mut self, literal: Literal) -> CompileResult<ConstantIndex> {
        self.constants.add(PoolEntry::Shared(literal))
    }

    /// Enters `literal` in the table, and returns it as an operand if it is near enough.
    pub(super) fn near_constant(
        &mut self,
        literal: Literal,
    ) -> CompileResult<Option<ConstantOperand>> {
        let constant = self.constant(literal)?;
        Ok(ConstantOperand::new(constant).filter(|_| self.constants.is_near(constant)))
    }

    /// An operand for a float that real Lua would hold in the instruction.
    pub(super) fn immediate_float(
        &mut self,
        float: Number,
    ) -> CompileResult<Option<ConstantOperand>> {
        Ok(ConstantOperand::new(self.constants.add(PoolEntry::Extra(float.into()))?))
    }

    pub(super) fn load_literal(&mut self, dst: Register, literal: Literal) -> CompileResult<()> {
        let is_loadable = literal.number().is_some_and(|number| is_whole_in(number, LOADABLE));
        match literal {
            Literal::Nil => self.load_nil(dst, 1),
            Literal::Bool(value) => _ = self.emit(Instruction::LoadBool { value, dst }),
            Literal::Int(int) if is_loadable => {
                self.emit(Instruction::LoadInt { dst, value: int as i32 });
            }
            _ if is_loadable => self.load_constant(dst, PoolEntry::Extra(literal))?,
            _ => self.load_constant(dst, PoolEntry::Shared(literal))?,
        }
        Ok(())
    }

    fn load_constant(&mut self, dst: Register, entry: PoolEntry) -> CompileResult<()> {
        let constant = self.constants.add(entry)?;
        self.emit(Instruction::LoadConst { dst, constant });
        if constant.index() >= FAR_CONSTANTS && matches!(entry, PoolEntry::Shared(_)) {
            self.count_extra_word();
        }
        Ok(())
    }

    /// Sets `count` registers to nil, by widening the previous instruction if it does the same to
    /// their neighbours.
    pub(super) fn load_nil(&mut self, first: Register, count: u8) {
        let end = first.plus(count);
        if let Some(Instruction::LoadNil { count: previous_count, dst }) = self.mergeable()
            && let previous_end = dst.plus(*previous_count)
            && first <= previous_end
            && *dst <= end
        {
            *dst = first.min(*dst);
            *previous_count = (end.max(previous_end).index() - dst.index()) as u8;
        } else {
            self.emit(Instruction::LoadNil { count, dst: first });
        }
    }
}
