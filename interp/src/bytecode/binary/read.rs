//! Reading a binary chunk, of which nothing is trusted: no length decides how much is allocated,
//! nesting is bounded, and the result goes through the verifier.

use std::rc::Rc;

use thiserror::Error;

use super::{checksum, header, tag};
use crate::bytecode::instruction::Opcode;
use crate::bytecode::verify::MAX_NESTING;
use crate::bytecode::{
    Abandoned, Capture, Constant, DebugInfo, Instruction, Line, LocalInfo, Pc, Progress, Proto,
    REPORT_BYTES, Register, Supervisor, Template, Text, UpvalueIndex, Verified, VerifyError,
    text_bytes, unsupervised, verify_supervised,
};
use crate::dialect::Dialect;

/// Why a binary chunk does not load.
#[derive(Clone, Debug, Error)]
#[error("{}", String::from_utf8_lossy(&self.message()))]
pub(crate) struct UndumpError {
    chunk: Vec<u8>,
    reason: Reason,
}

impl UndumpError {
    /// The whole message, with the chunk's name.
    pub(crate) fn message(&self) -> Vec<u8> {
        [&self.chunk, format!(": bad binary format ({})", self.reason).as_bytes()].concat()
    }
}

#[derive(Clone, Copy, Debug, Error)]
enum Reason {
    #[error("truncated chunk")]
    Truncated,
    #[error("corrupted chunk")]
    Corrupted,
    #[error("{0}")]
    Header(&'static str),
    #[error("corrupted chunk: {0}")]
    Unverified(VerifyError),
}

type UndumpResult<T> = std::result::Result<T, Reason>;

/// Loads what [`super::dump`] wrote. Bytes after the chunk are ignored, as in real Lua.
pub(crate) fn undump(
    bytes: &[u8],
    chunk_name: &[u8],
    dialect: Dialect,
) -> std::result::Result<Verified, UndumpError> {
    undump_supervised(bytes, chunk_name, dialect, &mut unsupervised)
}

pub(crate) fn undump_supervised(
    bytes: &[u8],
    chunk_name: &[u8],
    dialect: Dialect,
    supervisor: Supervisor<'_>,
) -> std::result::Result<Verified, UndumpError> {
    let (source, texts) = (None, Vec::new());
    let mut reader = Reader { bytes, position: 0, source, texts, supervisor, held: 0, reported: 0 };
    reader.chunk(dialect).map_err(|reason| {
        let chunk = match chunk_name {
            [b'@' | b'=', name @ ..] => name,
            [b'\x1b', ..] => b"binary string",
            name => name,
        };
        UndumpError { chunk: chunk.to_vec(), reason }
    })
}

struct Reader<'b> {
    bytes: &'b [u8],
    position: usize,
    source: Option<Text>,
    texts: Vec<Text>,
    supervisor: Supervisor<'b>,
    /// About how many bytes the lists and texts so far take, and how many at the last report.
    held: usize,
    reported: usize,
}

impl<'b> Reader<'b> {
    fn chunk(&mut self, dialect: Dialect) -> UndumpResult<Verified> {
        for (expected, complaint) in header(dialect) {
            if self.take(expected.len())? != expected {
                return Err(Reason::Header(complaint));
            }
        }
        self.source = self.optional(Self::text)?;
        let proto = self.function(1)?;
        if checksum(&self.bytes[..self.position]) != self.array()? {
            return Err(Reason::Corrupted);
        }
        verify_supervised(proto, self.supervisor).map_err(Reason::Unverified)
    }

    fn function(&mut self, depth: usize) -> UndumpResult<Proto> {
        if depth > MAX_NESTING {
            return Err(Reason::Corrupted);
        }
        self.hold(size_of::<Proto>())?;
        Ok(Proto {
            parameters: self.byte()?,
            is_vararg: self.flag()?,
            frame_size: self.byte()?,
            span: self.optional(|reader| Ok((reader.line()?, reader.line()?)))?,
            code: self.list(Self::instruction)?,
            constants: self.list(Self::constant)?,
            templates: self.list(Self::template)?,
            captures: self.list(Self::capture)?,
            children: self.list(|reader| reader.function(depth + 1).map(Rc::new))?,
            debug: self.debug_info()?,
            landmarks: None,
        })
    }

    fn instruction(&mut self) -> UndumpResult<Instruction> {
        let opcode = *Opcode::ALL.get(usize::from(self.byte()?)).ok_or(Reason::Corrupted)?;
        let mut reason = Reason::Corrupted;
        let operand = || self.integer().map_err(|cause| reason = cause).ok();
        Instruction::assemble(opcode, operand).ok_or(reason)
    }

    fn constant(&mut self) -> UndumpResult<Constant> {
        Ok(match self.byte()? {
            tag::NIL => Constant::Nil,
            tag::FALSE => Constant::Bool(false),
            tag::TRUE => Constant::Bool(true),
            tag::INT => Constant::Int(self.integer()?),
            tag::FLOAT => Constant::Float(f64::from_le_bytes(self.array()?)),
            tag::STRING => Constant::Str(self.text()?),
            _ => return Err(Reason::Corrupted),
        })
    }

    fn template(&mut self) -> UndumpResult<Template> {
        Ok(Template {
            items: self.list(Self::constant)?,
            fields: self.list(|reader| Ok((reader.constant()?, reader.constant()?)))?,
        })
    }

    fn capture(&mut self) -> UndumpResult<Capture> {
        let (is_local, index) = (self.flag()?, self.byte()?);
        Ok(if is_local {
            Capture::Local(Register::new(index))
        } else {
            Capture::Upvalue(UpvalueIndex(index))
        })
    }

    fn debug_info(&mut self) -> UndumpResult<DebugInfo> {
        Ok(DebugInfo {
            source: self.source.clone(),
            lines: self.list(Self::line)?,
            locals: self.list(Self::local)?,
            upvalue_names: self.list(Self::text)?,
        })
    }

    fn local(&mut self) -> UndumpResult<LocalInfo> {
        Ok(LocalInfo { name: self.text()?, start: Pc(self.integer()?), end: Pc(self.integer()?) })
    }

    fn line(&mut self) -> UndumpResult<Line> {
        self.integer().map(Line)
    }

    fn optional<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> UndumpResult<T>,
    ) -> UndumpResult<Option<T>> {
        self.flag()?.then(|| read(self)).transpose()
    }

    /// Every item takes at least a byte, so a false length soon runs out of input.
    fn list<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> UndumpResult<T>,
    ) -> UndumpResult<Box<[T]>> {
        // A list that grows has up to twice the room that it uses.
        (0..self.integer::<usize>()?)
            .map(|_| self.hold(2 * size_of::<T>()).and_then(|()| read(self)))
            .collect()
    }

    fn hold(&mut self, bytes: usize) -> UndumpResult<()> {
        self.held += bytes;
        if self.held - self.reported < REPORT_BYTES {
            return Ok(());
        }
        self.reported = self.held;
        let progress = Progress { read: self.position, held: self.held };
        (self.supervisor)(progress).map_err(|Abandoned| Reason::Unverified(VerifyError::Abandoned))
    }

    fn text(&mut self) -> UndumpResult<Text> {
        let len: isize = self.integer()?;
        if len < 0 {
            return self.texts.get(len.unsigned_abs() - 1).cloned().ok_or(Reason::Corrupted);
        }
        let bytes = self.take(len.unsigned_abs())?;
        self.hold(text_bytes(bytes) + 2 * size_of::<Text>())?;
        let text = Text::from(bytes);
        self.texts.push(text.clone());
        Ok(text)
    }

    fn integer<T: TryFrom<i64>>(&mut self) -> UndumpResult<T> {
        let mut bits = 0u64;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            bits |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                let value = (bits >> 1).cast_signed() ^ -(bits & 1).cast_signed();
                return T::try_from(value).map_err(|_| Reason::Corrupted);
            }
        }
        Err(Reason::Corrupted)
    }

    fn flag(&mut self) -> UndumpResult<bool> {
        self.byte().map(|byte| byte != 0)
    }

    fn byte(&mut self) -> UndumpResult<u8> {
        self.array().map(|[byte]| byte)
    }

    fn array<const N: usize>(&mut self) -> UndumpResult<[u8; N]> {
        self.take(N)?.try_into().map_err(|_| Reason::Truncated)
    }

    fn take(&mut self, len: usize) -> UndumpResult<&'b [u8]> {
        let taken = self.bytes[self.position..].get(..len).ok_or(Reason::Truncated)?;
        self.position += len;
        Ok(taken)
    }
}
