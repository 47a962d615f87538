//! Table constructors.
//!
//! Keyed items are stored at once. List items gather in the registers after the table and are
//! stored in batches. If all items turn out to be constants, the code is taken back and the table
//! is copied from a template instead.

use super::access::Container;
use super::{Emitter, Expr, Literal, Place};
use crate::bytecode::{
    Arity, Constant, Instruction, LIST_BATCH, Pc, Register, Template, TemplateIndex,
};
use crate::compile::error::CompileResult;
use crate::compile::lexer::Symbols;
use crate::dialect::Change;
use crate::number::Number;

/// A constructor that is being compiled.
pub(in crate::compile) struct Constructor {
    table: Register,
    /// The position of its `NewTable`.
    start: Pc,
    /// How many constants the function had before it.
    first_constant: usize,
    /// The latest list item. It waits because, if nothing follows, it may give many values.
    waiting: Option<Expr>,
    /// How many list items are in registers.
    batch: u8,
    full_batch: u8,
    /// How many list items are in the table.
    stored: u32,
    fields: u8,
    /// The items so far, while all are constants.
    literals: Option<LiteralTable>,
}

#[derive(Default)]
pub(super) struct LiteralTable {
    items: Vec<Literal>,
    fields: Vec<(Literal, Literal)>,
}

impl LiteralTable {
    /// Whether a copy would be as good as storing the items one by one, and of any use.
    fn can_be_template(&self) -> bool {
        let list = 1..=self.items.len() as i64;
        let is_free = |key: Literal| {
            let index = key.number().and_then(Number::to_int);
            key != Literal::Nil && !index.is_some_and(|index| list.contains(&index))
        };
        !(self.items.is_empty() && self.fields.is_empty())
            && self.fields.iter().all(|&(key, _)| is_free(key))
    }

    /// A list that is shrunk in place would leave a gap too small for the next one.
    fn shrink(&mut self) {
        if self.items.len() + self.fields.len() <= LIST_BATCH.into() {
            (self.items, self.fields) = (self.items.clone(), self.fields.clone());
        }
    }

    pub(super) fn finish(self, symbols: &Symbols) -> Template {
        let constant = |literal: &Literal| literal.to_constant(symbols);
        Template {
            items: self.items.iter().map(constant).collect(),
            fields: self
                .fields
                .iter()
                .map(|(key, value)| (constant(key), constant(value)))
                .collect(),
        }
    }
}

impl Constructor {
    /// Notes that an item has code of its own, even if its value is known: `(f() or 1) and 2`.
    pub(in crate::compile) fn rule_out_template(&mut self) {
        self.literals = None;
    }

    pub(in crate::compile) fn add_item(&mut self, item: Expr) {
        self.waiting = Some(item);
        match (&mut self.literals, item.constant()) {
            (Some(literals), Some(item)) => literals.items.push(item),
            _ => self.rule_out_template(),
        }
    }
}

impl Emitter {
    pub(in crate::compile) fn begin_table(&mut self) -> CompileResult<Constructor> {
        let table = self.reserve(1)?;
        let start = self.emit(Instruction::NewTable { fields: 0, dst: table, items: 0 });
        self.count_extra_word();
        let literals = Some(LiteralTable::default());
        let full_batch = match self.max_registers - self.used_registers {
            _ if !self.dialect.has(Change::ShrinkingBatches) => LIST_BATCH,
            free @ 160.. => free / 5,
            80.. => 10,
            _ => 1,
        };
        Ok(Constructor {
            table,
            start,
            first_constant: self.constants.len(),
            waiting: None,
            batch: 0,
            full_batch,
            stored: 0,
            fields: 0,
            literals,
        })
    }

    /// Makes way for another item of either kind.
    pub(in crate::compile) fn next_item(
        &mut self,
        constructor: &mut Constructor,
    ) -> CompileResult<()> {
        if let Some(item) = constructor.waiting.take() {
            self.push(item)?;
            constructor.batch += 1;
        }
        if constructor.batch == constructor.full_batch {
            self.store_batch(constructor);
        }
        Ok(())
    }

    /// The place for a keyed item, before its value is parsed.
    pub(in crate::compile) fn field_place(
        &mut self,
        constructor: &Constructor,
        key: Expr,
    ) -> CompileResult<Place> {
        self.index(Container::Register(constructor.table), key)
    }

    pub(in crate::compile) fn store_field(
        &mut self,
        constructor: &mut Constructor,
        place: Place,
        (key, value): (Expr, Expr),
    ) -> CompileResult<()> {
        match (&mut constructor.literals, key.constant().zip(value.constant())) {
            (Some(literals), Some(field)) => literals.fields.push(field),
            _ => constructor.rule_out_template(),
        }
        constructor.fields = constructor.fields.saturating_add(1);
        self.write(place, value)?;
        self.release_from(constructor.table.plus(1 + constructor.batch));
        Ok(())
    }

    pub(in crate::compile) fn end_table(
        &mut self,
        mut constructor: Constructor,
    ) -> CompileResult<Expr> {
        let Constructor { table, start, stored, fields, .. } = constructor;
        if let Some(last) = constructor.waiting.filter(Expr::is_multiple) {
            self.expand(last, Arity::OPEN)?;
            self.emit_store(&mut constructor, Instruction::SetListOpen { table, stored });
        } else {
            self.next_item(&mut constructor)?;
            if constructor.batch > 0 {
                self.store_batch(&mut constructor);
            }
        }
        let items = constructor.stored;
        self.code[start.index()] = Instruction::NewTable { fields, dst: table, items };
        if let Some(literals) = constructor.literals.filter(LiteralTable::can_be_template) {
            self.use_template(start, table, literals);
            self.constants.drop_far_from(constructor.first_constant);
        }
        Ok(table.into())
    }

    fn store_batch(&mut self, constructor: &mut Constructor) {
        let Constructor { table, batch: count, stored, .. } = *constructor;
        self.emit_store(constructor, Instruction::SetList { count, table, stored });
    }

    fn emit_store(&mut self, constructor: &mut Constructor, store: Instruction) {
        self.emit(store);
        let most_in_one_word = if self.dialect.has(Change::ShrinkingBatches) { 1023 } else { 255 };
        if constructor.stored > most_in_one_word {
            self.count_extra_word();
        }
        constructor.stored += u32::from(constructor.batch);
        constructor.batch = 0;
        self.release_from(constructor.table.plus(1));
    }

    /// Replaces the code from `start` on by a copy of `literals`. One idle instruction stays for
    /// each further line, which a line hook has to see.
    fn use_template(&mut self, start: Pc, dst: Register, mut literals: LiteralTable) {
        literals.shrink();
        let template = TemplateIndex(self.templates.len() as u32);
        let count = literals.items.capacity() + 2 * literals.fields.capacity();
        self.template_bytes +=
            size_of::<(LiteralTable, Template)>() + count * size_of::<(Literal, Constant)>();
        self.templates.push(literals);
        self.code[start.index()] = Instruction::CopyTable { dst, template };
        let mut end = start.next();
        for pc in end.index()..self.code.len() {
            if self.lines[pc] != self.lines[end.index() - 1] {
                self.code[end.index()] = Instruction::Move { dst, src: dst };
                self.lines[end.index()] = self.lines[pc];
                end = end.next();
            }
        }
        self.truncate(end);
    }
}
