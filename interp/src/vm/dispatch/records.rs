//! What the code around a store says about the fields of its table. A wrong answer costs only time or memory.

use super::threading::jump_of;
use crate::bytecode::Instruction::{self, *};
use crate::bytecode::Register;

/// How far from a field's instruction its constructor, or the table's next field, is looked for.
const FIELD_REACH: usize = 24;

/// How many fields the code soon gives to the table to which its first instruction gives one.
pub(super) fn count_fields(code: &[Instruction]) -> u8 {
    let (mut keys, mut since) = (Vec::new(), 0);
    let table = field_store(code[0]).map(|(table, _)| table);
    for &(mut instruction) in code {
        let is_end = matches!(instruction, Return { .. } | ReturnNone | ReturnOne { .. })
            || instruction.destination_mut().copied() == table
            || jump_of(instruction).is_some_and(|offset| !(0..=2).contains(&offset.0));
        if is_end || since == FIELD_REACH || keys.len() == usize::from(u8::MAX) {
            break;
        }
        since += 1;
        // Only a new key extends the search, which pays no fuel and so has to be bounded.
        if let Some((_, key)) = field_store(instruction).filter(|store| Some(store.0) == table)
            && !keys.contains(&key)
        {
            keys.push(key);
            since = 0;
        }
    }
    keys.len() as u8
}

/// The table and the key's place among the constants.
fn field_store(instruction: Instruction) -> Option<(Register, usize)> {
    match instruction {
        SetField { table, key, .. } | SetFieldConst { table, key, .. } => {
            Some((table, key.index()))
        }
        _ => None,
    }
}

/// Whether the code just `before` makes a table in this register that still awaits a field.
pub(super) fn is_in_constructor(before: &[Instruction], table: Register) -> bool {
    let mut given = 0;
    for &instruction in before.iter().rev().take(2 * FIELD_REACH) {
        match instruction {
            NewTable { dst, fields, .. } if dst == table => return given < fields,
            SetField { table: other, .. } | SetFieldConst { table: other, .. } => {
                given += u8::from(other == table)
            }
            _ => {}
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::{Options, compile};

    fn count_in(body: &str) -> u8 {
        let source = format!("local t, u = ... {body}");
        let chunk = compile(source.as_bytes(), b"=test", Options::default()).unwrap();
        let code = &chunk.proto().code;
        count_fields(&code[code.iter().position(|&it| field_store(it).is_some()).unwrap()..])
    }

    #[test]
    fn each_new_field_of_the_one_table_counts() {
        assert_eq!(count_in("t.a = 1 u.b = 1 t.a = 2 t.c = u"), 2);
        assert_eq!(count_in("t.a = 1 t = u t.b = 1"), 1);
    }

    #[test]
    fn a_repeated_field_does_not_extend_the_search() {
        assert_eq!(count_in(&("t.a = 1 ".repeat(2 * FIELD_REACH) + "t.b = 1")), 1);
    }
}
