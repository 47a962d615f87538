//! Writing a function as a binary chunk.

use foldhash::HashMap;

use super::{checksum, header, tag};
use crate::bytecode::{Capture, Constant, DebugInfo, Instruction, Proto, Template, Text};
use crate::dialect::{Change, Dialect};

/// With `strip`, the chunk has no debug information.
pub(crate) fn dump(proto: &Proto, strip: bool, dialect: Dialect) -> Vec<u8> {
    let texts = dialect.has(Change::ChunkFormat).then(HashMap::default);
    let mut writer = Writer { out: Vec::with_capacity(dump_size_bound(proto)), strip, texts };
    for (bytes, _) in header(dialect) {
        writer.out.extend_from_slice(bytes);
    }
    let source = proto.debug.source.as_ref().filter(|_| !strip);
    writer.optional(source, Writer::text);
    writer.function(proto);
    let sum = checksum(&writer.out);
    writer.out.extend(sum);
    writer.out
}

/// At least the size of a function's chunk. That may repeat each text wherever it is used, so it can be
/// far larger than the function.
pub(crate) fn dump_size_bound(proto: &Proto) -> usize {
    fn without_name(proto: &Proto) -> usize {
        let texts: usize = proto.texts().map(|text| text.len()).sum();
        let children: usize = proto.children.iter().map(|child| without_name(child)).sum();
        proto.own_bytes() + 2 * proto.code.len() + texts + children
    }
    proto.source().len() + without_name(proto)
}

struct Writer {
    out: Vec<u8>,
    strip: bool,
    /// The number of each text so far, if none is to be written twice.
    texts: Option<HashMap<Text, i64>>,
}

impl Writer {
    fn function(&mut self, proto: &Proto) {
        self.out.extend([proto.parameters, proto.is_vararg.into(), proto.frame_size]);
        self.optional(proto.span, |writer, (first, last)| {
            writer.integer(first.0);
            writer.integer(last.0);
        });
        self.list(&proto.code, Self::instruction);
        self.list(&proto.constants, Self::constant);
        self.list(&proto.templates, Self::template);
        self.list(&proto.captures, Self::capture);
        self.list(&proto.children, |writer, child| writer.function(child));
        let stripped = DebugInfo::default();
        self.debug_info(if self.strip { &stripped } else { &proto.debug });
    }

    fn instruction(&mut self, instruction: &Instruction) {
        self.out.push(instruction.opcode() as u8);
        instruction.each_operand(|_, operand| self.integer(operand.to_number()));
    }

    fn constant(&mut self, constant: &Constant) {
        match constant {
            Constant::Nil => self.out.push(tag::NIL),
            Constant::Bool(value) => self.out.push(if *value { tag::TRUE } else { tag::FALSE }),
            Constant::Int(int) => {
                self.out.push(tag::INT);
                self.integer(*int);
            }
            Constant::Float(float) => {
                self.out.push(tag::FLOAT);
                self.out.extend(float.to_le_bytes());
            }
            Constant::Str(text) => {
                self.out.push(tag::STRING);
                self.text(text);
            }
        }
    }

    fn template(&mut self, template: &Template) {
        self.list(&template.items, Self::constant);
        self.list(&template.fields, |writer, (key, value)| {
            writer.constant(key);
            writer.constant(value);
        });
    }

    fn capture(&mut self, capture: &Capture) {
        self.out.extend(match capture {
            Capture::Local(register) => [true.into(), register.index() as u8],
            Capture::Upvalue(upvalue) => [false.into(), upvalue.0],
        });
    }

    fn debug_info(&mut self, debug: &DebugInfo) {
        self.list(&debug.lines, |writer, line| writer.integer(line.0));
        self.list(&debug.locals, |writer, local| {
            writer.text(&local.name);
            writer.integer(local.start.0);
            writer.integer(local.end.0);
        });
        self.list(&debug.upvalue_names, |writer, name| writer.text(name));
    }

    fn optional<T>(&mut self, value: Option<T>, write: impl FnOnce(&mut Self, T)) {
        self.out.push(value.is_some().into());
        if let Some(value) = value {
            write(self, value);
        }
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.integer(items.len() as i64);
        items.iter().for_each(|item| write(self, item));
    }

    fn text(&mut self, text: &Text) {
        if let Some(texts) = &mut self.texts {
            let next = texts.len() as i64 + 1;
            let number = *texts.entry(text.clone()).or_insert(next);
            if number != next {
                return self.integer(-number);
            }
        }
        self.integer(text.len() as i64);
        self.out.extend_from_slice(text);
    }

    /// Seven bits a byte from the lowest up, with the sign moved to the very lowest.
    fn integer(&mut self, value: impl Into<i64>) {
        let value = value.into();
        let mut bits = ((value << 1) ^ (value >> 63)).cast_unsigned();
        while bits >= 0x80 {
            self.out.push(bits as u8 | 0x80);
            bits >>= 7;
        }
        self.out.push(bits as u8);
    }
}
