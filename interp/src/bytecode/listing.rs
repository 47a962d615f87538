//! Bytecode as text, laid out as `luac -l -l` lays it out.
//!
//! An operand shows its name and value: `rN` is a register, `kN` a constant and `uN` an upvalue.
//! Instructions are numbered from 1.

use std::fmt::{self, Formatter};

use super::reflect::Operand;
use super::{Capture, Constant, Instruction, Order, Pc, Proto, Template, UpvalueIndex, chunk_id};
use crate::dialect::Dialect;
use crate::number::write_float;

/// Displays a function, and after it those nested in it.
pub(crate) struct Listing<'p>(pub(crate) &'p Proto);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.header(f)?;
        for (pc, &instruction) in (0..).map(Pc).zip(&self.0.code) {
            self.instruction(f, pc, instruction)?;
        }
        self.tables(f)?;
        self.0.children.iter().try_for_each(|child| write!(f, "\n{}", Listing(child)))
    }
}

impl Listing<'_> {
    fn header(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let proto = self.0;
        let source = chunk_id(proto.source());
        let source = String::from_utf8_lossy(&source);
        let (kind, first, last) = match proto.span {
            Some((first, last)) => ("function", first.0, last.0),
            None => ("main", 0, 0),
        };
        let instructions = count(proto.code.len(), "instruction");
        writeln!(f, "{kind} <{source}:{first},{last}> ({instructions})")?;
        let parameters = count(proto.parameters.into(), "param");
        let counts = [
            if proto.is_vararg { parameters.replace(' ', "+ ") } else { parameters },
            count(proto.frame_size.into(), "slot"),
            count(proto.captures.len(), "upvalue"),
            count(proto.debug.locals.len(), "local"),
            count(proto.constants.len(), "constant"),
            count(proto.children.len(), "function"),
        ];
        writeln!(f, "{}", counts.join(", "))
    }

    fn instruction(&self, f: &mut Formatter<'_>, pc: Pc, instruction: Instruction) -> fmt::Result {
        let (mut operands, mut notes) = (Vec::new(), Vec::new());
        instruction.each_operand(|name, operand| {
            operands.extend(show_operand(pc, operand).map(|value| format!("{name}={value}")));
            notes.extend(self.note(operand));
        });
        let line = self.0.line_at(pc).map_or("-".to_owned(), |line| line.0.to_string());
        let opcode = format!("{:?}", instruction.opcode());
        let mut text = format!("\t{}\t[{line}]\t{opcode:<17}\t{}", pc.0 + 1, operands.join(" "));
        if !notes.is_empty() {
            text = format!("{text}\t; {}", notes.join(" "));
        }
        writeln!(f, "{}", text.trim_end())
    }

    /// What an operand refers to.
    fn note(&self, operand: Operand) -> Option<String> {
        Some(match operand {
            Operand::Constant(constant) => show_constant(&self.0.constants[constant.index()]),
            Operand::Upvalue(upvalue) => self.0.upvalue_name(upvalue).escape_ascii().to_string(),
            _ => return None,
        })
    }

    fn tables(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let proto = self.0;
        let locals = proto.debug.locals.iter().map(|local| {
            format!("{}\t{}\t{}", local.name.escape_ascii(), local.start.0 + 1, local.end.0 + 1)
        });
        let upvalues = proto.captures.iter().enumerate().map(|(index, capture)| {
            let name = proto.upvalue_name(UpvalueIndex(index as u8)).escape_ascii();
            match capture {
                Capture::Local(register) => format!("{name}\tr{}", register.index()),
                Capture::Upvalue(upvalue) => format!("{name}\tu{}", upvalue.index()),
            }
        });
        table(f, "constants", proto.constants.iter().map(show_constant))?;
        table(f, "templates", proto.templates.iter().map(show_template))?;
        table(f, "locals", locals)?;
        table(f, "upvalues", upvalues)
    }
}

fn table(
    f: &mut Formatter<'_>,
    title: &str,
    rows: impl ExactSizeIterator<Item = String>,
) -> fmt::Result {
    if rows.len() > 0 {
        writeln!(f, "{title} ({}):", rows.len())?;
    }
    rows.enumerate().try_for_each(|(index, row)| writeln!(f, "\t{index}\t{row}"))
}

fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn show_operand(pc: Pc, operand: Operand) -> Option<String> {
    let number = operand.to_number();
    Some(match operand {
        Operand::Hint | Operand::Order(Order::AsWritten) => return None,
        Operand::Order(Order::Swapped) => "swapped".to_owned(),
        Operand::Register(_) => format!("r{number}"),
        Operand::Constant(_) => format!("k{number}"),
        Operand::Upvalue(_) => format!("u{number}"),
        Operand::Offset(offset) => format!("{number:+} (to {})", offset.target(pc).0 + 1),
        Operand::Arity(arity) if arity.fixed().is_none() => "all".to_owned(),
        Operand::Flag(flag) => flag.to_string(),
        Operand::Arity(_) | Operand::Child(_) | Operand::Template(_) | Operand::Number(_) => {
            number.to_string()
        }
    })
}

fn show_constant(constant: &Constant) -> String {
    match constant {
        Constant::Nil => "nil".to_owned(),
        Constant::Bool(value) => value.to_string(),
        Constant::Int(int) => int.to_string(),
        Constant::Float(float) => {
            let mut text = Vec::new();
            write_float(&mut text, *float, Dialect::default());
            text.escape_ascii().to_string()
        }
        Constant::Str(text) => format!("\"{}\"", text.escape_ascii()),
    }
}

fn show_template(template: &Template) -> String {
    let field = |(key, value): &_| format!("[{}] = {}", show_constant(key), show_constant(value));
    let items = template.items.iter().map(show_constant).chain(template.fields.iter().map(field));
    format!("{{{}}}", items.collect::<Vec<_>>().join(", "))
}
